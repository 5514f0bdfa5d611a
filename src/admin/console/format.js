// How values look.
import { h } from './dom.js';

const URGENT = { emergency: 'Emergency', 'imminent-peril': 'Imminent peril', alert: 'Alert' };
const two = (number) => `${Math.floor(number)}`.padStart(2, '0');

export const none = () => h('span', { class: 'faint' }, '–');
export const count = (number) => number.toLocaleString('en');
export const badge = (kind, text) => h('span', { class: `badge ${kind}` }, text);
export const urgency = (name) => name in URGENT && badge(name, URGENT[name]);
export const link = (section, id, text) =>
  h('a', { href: `#/${section}/${encodeURIComponent(id)}` }, text ?? id);

export function duration(seconds) {
  if (seconds == null) return none();

  const minutes = Math.floor(seconds / 60);
  const start = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`;
  return `${start}:${two(seconds % 60)}`;
}

export function uptime(seconds) {
  const [size, unit] = [[86400, 'd'], [3600, 'h'], [60, 'min']]
    .find(([each]) => seconds >= 2 * each) ?? [1, 's'];

  return `${Math.floor(seconds / size)} ${unit}`;
}

export function latency(seconds) {
  if (seconds == null) return '–';
  if (seconds >= 0.9995) return `${Number(seconds.toPrecision(3))} s`;
  return `${Number((seconds * 1000).toPrecision(seconds < 0.001 ? 2 : 3))} ms`;
}

export function clock(time) {
  if (!time) return none();
  return h('time', { title: time }, new Date(time).toLocaleTimeString('en-GB'));
}

let ownDomain = null;

export function setOwnDomain(domain) {
  ownDomain = domain;
}

// A partner's domain is shown, and our own is not.
export function identity(id) {
  if (!id) return none();

  const [, user, host] = /^sips?:([^@]+)@(.*)$/i.exec(id) ?? [null, id, ownDomain];
  return h('bdi', { class: 'identity', title: id }, user,
    host !== ownDomain && h('span', { class: 'faint' }, `@${host}`));
}

export const callType = (call) => (call.broadcast ? 'broadcast' : call.type);

export const talker = (content) =>
  h('span', { class: 'talker' }, h('span', { class: 'wave' }, h('i'), h('i'), h('i')), content);

export const queued = (position, content) =>
  h('span', { class: 'queued' }, h('b', {}, position), content);

// The first few, and how many more there are.
export function some(items, most, write) {
  if (!items.length) return none();
  return h('span', { class: 'several' }, items.slice(0, most).map(write),
    items.length > most && h('span', { class: 'faint' }, `+${items.length - most}`));
}

export function outcome(record) {
  const text = record.outcome === 'refused' ? `refused ${record.status}` : record.outcome;

  return badge(record.outcome, text);
}
