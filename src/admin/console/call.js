// The page of one call, live or finished.
import { post, Refusal } from './api.js';
import { byId, h, show } from './dom.js';
import * as format from './format.js';
import { Ladder } from './ladder.js';
import { Table } from './table.js';

const { badge, identity, none } = format;
const parties = (call) => [identity(call.caller), h('span', { class: 'faint' }, ' → '), identity(call.group ?? call.callee)];

function standing(party) {
  if (party.talking) return format.talker('talking');
  if (party.queue_position) return format.queued(party.queue_position, 'in the queue');
  return party.joined ? h('span', { class: 'faint' }, 'in the call') : badge('pending', 'invited');
}

function state(call) {
  if (call.state === 'finished') return format.outcome(call);
  return call.state === 'active' ? badge('good', 'live') : badge('pending', 'setting up');
}

function facts(call) {
  const live = call.state !== 'finished';

  return [
    ['Call', h('span', { class: 'code' }, call.id)],
    ['Role', call.role],
    ['Began', [format.clock(call.started), call.restored && badge('plain', 'before a restart')]],
    ['Set-up', call.answered && format.latency(call.set_up_seconds)],
    ['Time', call.answered && format.duration(call.duration_seconds)],
    ['Talk bursts', call.floor_control ? format.count(call.talk_bursts) : null],
    ['Talking', live && call.talkers.length ? format.some(call.talkers, 3, (id) => format.talker(identity(id))) : null],
    ['Queued', live && call.queue.length
      ? format.some(call.queue, 5, (id, index) => format.queued(index + 1, identity(id))) : null],
    ['Took part', call.joined?.length ? format.some(call.joined, 8, identity) : null],
    ['Ended by', live ? null : call.ended_by ? identity(call.ended_by) : 'the server'],
    ['Cause', call.cause && h('bdi', {}, call.cause)],
  ].map(([name, value]) => value != null && h('div', {}, h('dt', {}, name), h('dd', {}, value)));
}

function confirmRelease(call) {
  const dialog = byId('confirm');

  show(byId('confirm-text'), 'The call ', parties(call), ' ends for everyone in it. ', format.urgency(call.urgency));
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => resolve(dialog.returnValue === 'release'), { once: true });
  });
}

const participantTable = (path) => new Table({
  title: 'Participants', path, list: 'participants', empty: 'Nobody has joined.',
  columns: [
    {
      title: 'User',
      cell: (party) => [identity(party.id), party.alias && [h('span', { class: 'faint' }, ' as '), identity(party.alias)]],
    },
    { title: 'Floor', cell: standing },
    { title: 'Client', class: 'code prose', cell: (party) => h('bdi', {}, party.client_id ?? none()) },
  ],
});

export function call(id) {
  const path = `calls/${encodeURIComponent(id)}`;
  const participants = participantTable(path);
  const ladder = new Ladder(id);
  const heading = h('h1');
  const summary = h('dl', { class: 'facts' });
  const failure = h('span', { class: 'failure', role: 'alert' });
  const button = h('button', { id: 'release', class: 'danger', hidden: true, click: release }, 'Release call');
  let latest;

  async function release() {
    if (!await confirmRelease(latest)) return;
    try {
      await post(`${path}/release`);
      show(failure);
    } catch (error) {
      show(failure, error instanceof Refusal ? error.message : 'The server did not answer.');
    }
    participants.changed();
  }

  async function refresh() {
    [latest] = await Promise.all([participants.refresh(), ladder.refresh()]);
    button.hidden = participants.node.hidden = latest.state === 'finished';
    show(heading, h('span', {}, parties(latest)), badge('plain', format.callType(latest)), state(latest),
      format.urgency(latest.urgency));
    show(summary, facts(latest));
  }

  return {
    nodes: [
      h('div', { class: 'title' }, heading, failure, button),
      summary,
      h('div', { class: 'columns' },
        h('div', { class: 'column' }, ladder.node, participants.node), ladder.inspector),
    ],
    refresh,
  };
}
