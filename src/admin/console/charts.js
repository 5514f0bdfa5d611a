// The last five minutes of calls, latency and packets.
import { get } from './api.js';
import { h, show, svg } from './dom.js';
import { count, latency } from './format.js';

const SAMPLES = 300;
const FEWEST_SAMPLES = 60; // a young server's chart spans a minute
const HEIGHT = 100;
const rate = (value) => count(Number(value.toPrecision(value < 10 ? 2 : 3)));

const CHARTS = [
  { title: 'Active calls', write: count, least: 4, series: [['calls_active', '']] },
  {
    title: 'Calls a second', write: rate, least: 2,
    series: [['answered_per_second', 'set up'], ['refused_per_second', 'refused', 'bad']],
  },
  { title: 'Call set-up', write: latency, least: 0.001, dots: true, series: [['mean_set_up_seconds', 'mean']] },
  { title: 'Floor grant', write: latency, least: 0.0001, dots: true, series: [['mean_floor_grant_seconds', 'mean']] },
  {
    title: 'Packets a second', write: rate, least: 10,
    series: [['packets_sent_per_second', 'out'], ['packets_received_per_second', 'in', 'second'],
      ['packets_dropped_per_second', 'dropped', 'bad']],
  },
];

// 1, 2 or 5 times a power of ten.
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));

  return [1, 2, 5, 10].find((step) => step * power >= value * 0.999999) * power;
}

function plot(values, { span, top, dots }, tone) {
  const first = span - values.length;
  const points = values.flatMap((value, index) =>
    (value == null ? [] : `${first + index} ${(HEIGHT * (1 - value / top)).toFixed(1)}`));

  if (!points.length || (tone === 'bad' && !values.some(Boolean))) return null;
  if (dots) return svg('path', { class: `dots ${tone}`, d: points.map((point) => `M${point}h0`).join('') });
  return [
    tone === 'first' && svg('path', { class: 'area', d: `M${first} ${HEIGHT}L${points.join('L')}V${HEIGHT}` }),
    svg('path', { class: `line ${tone}`, d: `M${points.join('L')}` }),
  ];
}

function figure(chart, history) {
  const series = chart.series.map(([key, label, tone = 'first']) => ({ values: history[key], label, tone }));
  const span = Math.min(SAMPLES, Math.max(FEWEST_SAMPLES, series[0].values.length));
  const top = ceiling(Math.max(chart.least, ...series.flatMap((each) => each.values)));
  const latest = (values) => values.findLast((value) => value != null);

  return h('figure', { class: 'card chart' },
    h('figcaption', {}, h('h2', {}, chart.title), h('div', { class: 'readings' },
      series.map(({ values, label, tone }) => h('span', { class: tone },
        h('b', {}, latest(values) == null ? '–' : chart.write(latest(values))), label)))),
    svg('svg', { viewBox: `0 0 ${span - 1} ${HEIGHT}`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
      svg('path', { class: 'grid', d: [0, HEIGHT / 2, HEIGHT].map((y) => `M0 ${y}H${span - 1}`).join('') }),
      series.toReversed().map(({ values, tone }) => plot(values, { span, top, dots: chart.dots }, tone))),
    h('div', { class: 'axis' },
      h('span', {}, `last ${Math.round(span * history.interval / 60)} min`),
      h('span', {}, `0 to ${chart.write(top)}`)));
}

export function charts() {
  const node = h('div', { class: 'charts' });

  return {
    node,
    async refresh() {
      const history = await get('history');

      show(node, CHARTS.map((chart) => figure(chart, history)));
    },
  };
}
