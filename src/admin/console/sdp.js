// Two session descriptions side by side, with what differs marked.
import { h } from './dom.js';

// Lines of one kind, such as two c= or two a=fmtp, are versions of each other.
const kindOf = (line) => /^[am]=[\w-]*|^.?/.exec(line)[0];
const linesOf = (sdp) => sdp.trimEnd().split('\n');

// The alignment with the most in common. Gives pairs of items, with null where one side has none.
function align(before, after, likeness) {
  const best = Array.from({ length: before.length + 1 }, () => new Uint16Array(after.length + 1));
  const together = (i, j) => {
    const score = likeness(before[i], after[j]);

    return score && score + best[i + 1][j + 1];
  };
  const pairs = [];

  for (let i = before.length - 1; i >= 0; i--) {
    for (let j = after.length - 1; j >= 0; j--) {
      best[i][j] = Math.max(together(i, j), best[i + 1][j], best[i][j + 1]);
    }
  }
  for (let i = 0, j = 0; i < before.length || j < after.length;) {
    const both = i < before.length && j < after.length;

    if (both && best[i][j] > 0 && together(i, j) === best[i][j]) pairs.push([before[i++], after[j++]]);
    else if (both ? best[i + 1][j] === best[i][j] : i < before.length) pairs.push([before[i++], null]);
    else pairs.push([null, after[j++]]);
  }
  return pairs;
}

function markWords(before, after) {
  const words = (line) => line.split(/([ ;=]+)/, 400).filter(Boolean);
  const pairs = align(words(before), words(after), (a, b) => Number(a === b));
  const side = (own, line) => [
    pairs.map((pair) => pair[own] && (pair[1 - own] ? pair[own] : h('mark', {}, pair[own]))),
    line.slice(words(line).join('').length),
  ];

  return [side(0, before), side(1, after)];
}

function row([before, after]) {
  const [left, right] = [before?.text, after?.text];
  const change = left === right ? 'same' : !after ? 'removed' : !before ? 'added' : 'changed';
  const cells = change === 'changed' ? markWords(left, right) : [left, right];
  const sign = { same: '', removed: '−', added: '+', changed: '→' }[change];

  return h('tr', { class: `${change}${(left ?? right).startsWith('m=') ? ' section' : ''}` },
    h('td', { class: 'before' }, cells[0]),
    h('td', { class: 'sign', 'aria-label': change }, sign),
    h('td', { class: 'after' }, cells[1]));
}

export function compare(before, after, headings) {
  const read = (sdp) => linesOf(sdp).map((text) => ({ text, kind: kindOf(text) }));
  const likeness = (a, b) => (a.kind !== b.kind ? 0 : (a.text === b.text ? 3 : 2) * (a.kind[0] === 'm' ? 4 : 1));

  return h('table', { class: 'sdp' },
    h('thead', {}, h('tr', {}, h('th', {}, headings[0]), h('th', { class: 'sign' }), h('th', {}, headings[1]))),
    h('tbody', {}, align(read(before), read(after), likeness).map(row)));
}
