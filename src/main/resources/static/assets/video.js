// Draws the planners' hit ratios against capacity, and a video's heat map and viewers.
'use strict';

const PLANNER_COLOURS = ['#0072b2', '#009e73', '#d55e00', '#cc79a7', '#e69f00', '#56b4e9'];

function percent(ratio) {
  return ratio == null ? '' : `${+(ratio * 100).toFixed(1)}%`;
}

function plot(element, options, data) {
  const size = () => ({ width: element.clientWidth, height: 260 });
  const chart = new uPlot({ ...size(), ...options }, data, element);
  new ResizeObserver(() => chart.setSize(size())).observe(element);
}

function drawCurves(element) {
  const points = JSON.parse(element.dataset.curves);
  const shares = [...new Set(points.map(point => point.share))];
  const planners = [...new Set(points.map(point => point.planner))].sort();
  const ticks = (chart, values) => values.map(percent);
  plot(element, {
    scales: { x: { time: false }, y: { range: [0, 1.02] } },
    axes: [{ label: 'Capacity, as a share of the library', values: ticks }, { values: ticks }],
    series: [
      { label: 'Capacity', value: (chart, share) => percent(share) },
      ...planners.map((planner, i) => ({
        label: planner,
        value: (chart, ratio) => percent(ratio),
        width: 2,
        ...planner === 'hindsight' ? { stroke: '#6c757d', dash: [6, 4] } : { stroke: PLANNER_COLOURS[i % PLANNER_COLOURS.length] },
      })),
    ],
  }, [shares, ...planners.map(planner => points.filter(point => point.planner === planner).map(point => point.hitRatio))]);
}

async function drawVideo(page) {
  const moment = page.querySelector('#moment');
  const answer = await fetch(page.dataset.heatMap);
  const map = answer.ok && !answer.redirected ? await answer.json() : null;
  if (!map?.views.length) {
    moment.textContent = map ? 'The length of this video is not known yet.' : 'The views could not be loaded. Reload the page.';
    return;
  }
  const grid = page.querySelector('#tiles');
  grid.style.gridTemplateColumns = `repeat(${map.columns}, 1fr)`;
  const cells = map.views[0].map(() => grid.appendChild(document.createElement('div')));
  const seconds = map.viewers.map((viewers, segment) => segment * map.segmentMillis / 1000);
  const slider = page.querySelector('#segment');
  const show = () => {
    const segment = slider.valueAsNumber;
    const held = new Set(map.held[segment]);
    cells.forEach((cell, tile) => {
      const views = map.views[segment][tile];
      cell.style.backgroundColor = `rgb(13 80 200 / ${views / Math.max(1, map.viewers[segment])})`;
      cell.classList.toggle('held', held.has(tile));
      cell.title = `Tile ${tile}: ${views} views${held.has(tile) ? ', held' : ''}`;
    });
    moment.textContent = `At ${seconds[segment]} s: ${map.viewers[segment]} watching, ${held.size} of ${cells.length} tiles held`;
  };
  slider.max = seconds.length - 1;
  slider.addEventListener('input', show);
  show();
  plot(page.querySelector('#viewers'), {
    scales: { x: { time: false }, y: { range: (chart, min, max) => [0, Math.max(1, max) * 1.05] } },
    axes: [{ label: 'Seconds into the video' }, {}],
    series: [{ label: 'Second' }, { label: 'Viewers', stroke: '#0d6efd', fill: '#0d6efd22', width: 2, points: { show: false } }],
  }, [seconds, map.viewers]);
}

document.querySelectorAll('[data-curves]').forEach(drawCurves);
document.querySelectorAll('[data-heat-map]').forEach(drawVideo);
