// The pages that are lists. Each gives its nodes, and a function that refreshes them.
import { charts } from './charts.js';
import { h, show } from './dom.js';
import * as format from './format.js';
import { Table } from './table.js';

const { badge, count, identity, link, none, some, urgency } = format;
const choices = (...words) => Object.fromEntries(words.map((word) => [word, word]));
const CALL_FILTERS = [
  { name: 'search', label: 'Search by user, group or call ID' },
  {
    name: 'type', label: 'Any type',
    choices: choices('private', 'prearranged', 'chat', 'first-to-answer', 'ambient-listening'),
  },
  { name: 'urgency', label: 'Any urgency', choices: choices('emergency', 'imminent-peril', 'normal') },
];
const CALL_COLUMNS = [
  { title: 'Call', class: 'open code', cell: (call) => link('call', call.id) },
  { title: 'Type', cell: (call) => [h('span', {}, format.callType(call)), urgency(call.urgency)] },
  { title: 'From', cell: (call) => identity(call.caller) },
  { title: 'To', cell: (call) => identity(call.group ?? call.callee) },
];

const byUrgency = (item) => item.urgency;
const page = (...parts) => ({
  nodes: parts.map((part) => part.node),
  refresh: () => Promise.all(parts.map((part) => part.refresh())),
});

function floor(call) {
  if (call.state !== 'active') return badge('pending', 'setting up');
  if (call.talkers.length) return some(call.talkers, 2, (id) => format.talker(identity(id)));
  if (call.role === 'originating' || call.role === 'terminating') return h('span', { class: 'faint' }, 'relayed');
  return h('span', { class: 'faint' }, call.floor_control ? 'idle' : 'full duplex');
}

export const liveCalls = () => page(charts(), new Table({
  title: 'Live calls', path: 'calls', list: 'calls', remembered: true,
  empty: 'No call is going on.', filters: CALL_FILTERS, rowClass: byUrgency,
  columns: [
    ...CALL_COLUMNS,
    { title: 'Talking', class: 'floor', cell: floor },
    {
      title: 'Queued', class: 'floor',
      cell: (call) => some(call.queue, 3, (id, index) => format.queued(index + 1, identity(id))),
    },
    {
      title: 'Parties', class: 'number',
      cell: (call) => [count(call.participant_count), call.invited_count > 0 &&
        h('span', { class: 'faint', title: 'still being invited' }, ` +${count(call.invited_count)}`)],
    },
    { title: 'Time', class: 'number', cell: (call) => format.duration(call.duration_seconds) },
  ],
}));

export const recentCalls = () => page(new Table({
  title: 'Recent calls', path: 'records', list: 'records', remembered: true,
  empty: 'No call has ended since the server started.',
  filters: [...CALL_FILTERS,
    { name: 'outcome', label: 'Any outcome', choices: choices('completed', 'refused', 'cancelled') }],
  columns: [
    ...CALL_COLUMNS,
    { title: 'Outcome', cell: format.outcome },
    { title: 'Cause', class: 'prose', cell: (record) => h('bdi', {}, record.cause) },
    { title: 'Began', class: 'number', cell: (record) => format.clock(record.started) },
    { title: 'Set-up', class: 'number', cell: (record) => format.latency(record.set_up_seconds) },
    { title: 'Time', class: 'number', cell: (record) => format.duration(record.duration_seconds) },
  ],
}));

function presence(user) {
  if (user.disabled) return badge('refused', 'disabled');
  return user.signed_on ? badge('good', 'signed on') : h('span', { class: 'faint' }, 'signed off');
}

const affiliation = ({ group, status }) =>
  h('span', { class: 'chip' }, identity(group), status !== 'affiliated' && h('i', {}, ` ${status}`));

const client = ({ id, contact, registered_until: until }) =>
  h('bdi', { class: 'code', title: [id, until && `registered until ${until}`].filter(Boolean).join(', ') },
    contact ?? id ?? 'unnamed');

const session = ({ id, state }) =>
  h('span', { class: 'chip', title: id }, state.replace('-', ' '));

export const users = () => page(new Table({
  title: 'Users', path: 'users', list: 'users', remembered: true, empty: 'This server has no users.',
  filters: [
    { name: 'search', label: 'Search by MCPTT ID or public ID' },
    { name: 'signed_on', label: 'Signed on or not', choices: { true: 'signed on', false: 'signed off' } },
  ],
  columns: [
    { title: 'User', cell: (user) => [identity(user.id), user.radio && badge('plain', 'radio')] },
    { title: 'State', cell: presence },
    { title: 'Organisation', class: 'prose', cell: (user) => h('bdi', {}, user.organisation ?? none()) },
    { title: 'Affiliations', class: 'prose', cell: (user) => some(user.affiliations, 20, affiliation) },
    { title: 'Aliases', class: 'prose', cell: (user) => some(user.aliases, 10, identity) },
    { title: 'Clients', class: 'prose', cell: (user) => some(user.clients, 4, client) },
    { title: 'Pre-established', class: 'prose', cell: (user) => some(user.pre_established_sessions, 4, session) },
  ],
}));

function condition(group) {
  const marks = [
    urgency(group.urgency),
    group.alert_count > 0 && badge('alert', group.alert_count > 1 ? `${group.alert_count} alerts` : 'Alert'),
    group.disabled && badge('refused', 'disabled'),
    group.regrouped_to && badge('pending', ['regrouped to ', identity(group.regrouped_to)]),
  ].filter(Boolean);

  return marks.length ? marks : null;
}

export const groups = () => page(new Table({
  title: 'Groups', path: 'groups', list: 'groups', remembered: true, rowClass: byUrgency,
  empty: 'This server owns no groups.',
  filters: [
    { name: 'search', label: 'Search by group ID' },
    { name: 'type', label: 'Any type', choices: choices('prearranged', 'chat', 'temporary') },
  ],
  columns: [
    { title: 'Group', class: 'open', cell: (group) => link('group', group.id, identity(group.id)) },
    { title: 'Type', cell: (group) => (group.regroup ? 'regroup' : group.type) },
    { title: 'Condition', cell: (group) => condition(group) ?? none() },
    { title: 'Call', class: 'code', cell: (group) => (group.call ? link('call', group.call) : none()) },
    { title: 'Affiliated', class: 'number', cell: (group) => count(group.affiliated_count) },
    { title: 'Members', class: 'number', cell: (group) => count(group.member_count) },
  ],
}));

export function group(id) {
  const heading = h('h1');
  const members = new Table({
    title: 'Members', path: `groups/${encodeURIComponent(id)}`, list: 'members', rowClass: byUrgency,
    empty: 'The group has no members.',
    columns: [
      { title: 'Member', cell: (member) => [identity(member.id), member.is_group && badge('plain', 'group')] },
      { title: 'Affiliation', cell: (member) => (member.affiliated ? badge('good', 'affiliated') : none()) },
      {
        title: 'Has declared',
        cell: (member) => [urgency(member.urgency), member.alerting && urgency('alert')],
      },
      { title: 'May talk', cell: (member) => (member.receive_only ? 'no' : 'yes') },
      { title: 'Priority', class: 'number', cell: (member) => member.priority },
    ],
  });

  return {
    nodes: [h('div', { class: 'title' }, heading), members.node],
    async refresh() {
      const answer = await members.refresh();

      show(heading, identity(answer.id), badge('plain', answer.type), condition(answer),
        answer.call && link('call', answer.call, badge('good', 'in a call')));
    },
  };
}
