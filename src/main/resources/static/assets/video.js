// Draws a video's heat map and viewers.
'use strict';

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
  page.querySelector('#viewers').dataset.rows = JSON.stringify(seconds.map((second, i) => ({ second, viewers: map.viewers[i] })));
  drawCharts();
}

document.querySelectorAll('[data-heat-map]').forEach(drawVideo);
