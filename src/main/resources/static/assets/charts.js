// Draws each element that has a data-chart attribute: hit ratios over time, in UTC.
'use strict';

const HEIGHT = 260;
const LOOKS = {
  Plan: { stroke: '#0d6efd', width: 2.5 },
  LRU: { stroke: '#d9730d', width: 2 },
  Bound: { stroke: '#6c757d', width: 1.5, dash: [6, 4] },
  Nodes: { stroke: '#198754', width: 2.5 },
};

function draw(element) {
  const chart = JSON.parse(element.dataset.chart);
  // Baskets and other untimed history all share one moment, so their order is all there is.
  const timed = chart.times.every((time, i) => i === 0 || time > chart.times[i - 1]);
  const xs = timed ? chart.times : chart.times.map((time, i) => i + 1);
  const margin = timed ? 1800 : 1;
  const plot = new uPlot({
    width: element.clientWidth,
    height: HEIGHT,
    tzDate: seconds => uPlot.tzDate(new Date(seconds * 1000), 'Etc/UTC'),
    scales: {
      x: { time: timed, range: (u, min, max) => xs.length > 1 ? [min, max] : [xs[0] - margin, xs[0] + margin] },
      y: { range: [0, 1.02] },
    },
    axes: [
      timed ? { space: 80 } : { incrs: [1, 2, 5, 10], label: 'Stretch of the replayed traffic' },
      { values: (u, ticks) => ticks.map(tick => `${Math.round(tick * 100)}%`) },
    ],
    series: [
      { label: timed ? 'UTC' : 'Stretch' },
      ...chart.series.map(series => ({
        label: series.name,
        value: (u, ratio) => ratio == null ? '' : `${(ratio * 100).toFixed(1)}%`,
        ...LOOKS[series.name],
      })),
    ],
  }, [xs, ...chart.series.map(series => series.ratios)], element);
  new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: HEIGHT })).observe(element);
}

document.querySelectorAll('[data-chart]').forEach(draw);
