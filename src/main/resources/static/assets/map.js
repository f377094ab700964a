// Draws objects and trails from above, in metres. It needs no tiles, so it works offline.
'use strict';

const METRES_PER_DEGREE = 111195;

function shape(parent, name, attributes) {
  const element = parent.appendChild(document.createElementNS('http://www.w3.org/2000/svg', name));
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  return element;
}

function drawMap(map) {
  const objects = JSON.parse(map.dataset.objects);
  const trails = JSON.parse(map.dataset.trails);
  // Metres and degrees cannot share a map, so the first position decides.
  const first = objects[0] ?? trails[0];
  const fits = row => (row.lat == null) === (first.lat == null);
  const place = row => row.lat == null ? [row.x, -row.y] : [
    ((row.lon - first.lon + 540) % 360 - 180) * METRES_PER_DEGREE * Math.cos(first.lat * Math.PI / 180),
    (first.lat - row.lat) * METRES_PER_DEGREE,
  ];
  const points = [...objects, ...trails].filter(fits).map(place);
  const [[left, right], [top, bottom]] = [0, 1].map(axis => [Math.min, Math.max].map(pick => pick(...points.map(point => point[axis]))));
  const unit = Math.max(right - left, bottom - top, 1) / 100;
  map.setAttribute('viewBox', [left - 4 * unit, top - 4 * unit, right - left + 8 * unit, bottom - top + 14 * unit].join(' '));

  const visits = new Map();
  trails.filter(fits).forEach(row => (visits.get(row.visit) ?? visits.set(row.visit, []).get(row.visit)).push(place(row)));
  visits.forEach(path => shape(map, 'polyline', { class: 'trail', points: path.join(' ') }));
  for (const row of objects.filter(fits).reverse()) {
    const name = `${row.object}: ${row.plan}`;
    // The table below has the same links, for the keyboard.
    const link = shape(map, 'a', { href: map.dataset.page + encodeURIComponent(row.object), 'aria-label': name, tabindex: -1 });
    const [cx, cy] = place(row);
    shape(shape(link, 'circle', { cx, cy, r: unit * (objects.length > 500 ? 0.5 : 1.1), class: row.plan.split(' ')[0] }), 'title', {}).textContent = name;
  }
  const metres = 10 ** Math.floor(Math.log10(50 * unit));
  shape(map, 'path', { class: 'scale', d: `M${left} ${bottom + 7 * unit}h${metres}` });
  shape(map, 'text', { x: left + metres + unit, y: bottom + 8 * unit, 'font-size': 2.5 * unit }).textContent = `${metres} m`;
}

document.querySelectorAll('#map').forEach(drawMap);
