// Chooses the page by the address, keeps it fresh, and takes the keys.
import { get, Refusal } from './api.js';
import { call } from './call.js';
import { byId, h, show } from './dom.js';
import * as format from './format.js';
import { group, groups, liveCalls, recentCalls, users } from './lists.js';

const REFRESH_MS = 1000;
const EMERGENCIES_SHOWN = 5;
const PAGES = new Map(Object.entries({ calls: liveCalls, recent: recentCalls, users, groups, call, group }));

const main = document.querySelector('main');
const tabs = [...document.querySelectorAll('nav a')];
const missing = h('p', { class: 'card empty', role: 'alert', hidden: true });
let page;
let lastList = '#/calls';
let timer;
let turns = 0;

function showStatus(status) {
  const problems = [...status.problems];

  if (status.call_records?.failure) problems.push(`call records: ${status.call_records.failure}`);
  if (status.last_reload_failed) problems.push('the last reload was refused');
  if (status.refused_restart) problems.push('the last restart was refused');
  if (status.needs_restart.length) problems.push(`needs a restart: ${status.needs_restart.join(', ')}`);
  format.setOwnDomain(status.domain);
  show(byId('server'), h('b', {}, status.domain), ` · version ${status.version} · up `, format.uptime(status.uptime_seconds));
  byId('server').title = status.roles.join(', ');
  show(byId('call-count'), format.count(status.calls_active));
  show(byId('health'), problems.length ? problems.map((problem) => format.badge('pending', problem))
    : format.badge('good', 'healthy'));
}

function emergency({ kind, group: groupId, user, call: callId }) {
  return h('div', { class: kind }, format.urgency(kind),
    h('span', {}, user && format.identity(user), user && groupId && ' in ', groupId && format.identity(groupId)),
    callId ? format.link('call', callId, 'Open the call') : format.link('group', groupId, 'Open the group'));
}

function showEmergencies({ emergencies, total }, domain) {
  show(byId('emergencies'), emergencies.map(emergency),
    total > emergencies.length && h('div', {}, `and ${format.count(total - emergencies.length)} more`));
  document.title = `${total ? `⚠ ${total} · ` : ''}${domain} · mcpttd`;
}

async function refreshPage(shown) {
  let refusal = null;

  await shown.refresh().catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    refusal = error;
  });
  if (shown !== page) return;
  show(missing, refusal?.message);
  missing.hidden = !refusal;
  main.classList.toggle('gone', Boolean(refusal));
}

// What is on the page then is old, and must not pass for the present.
function showOffline(offline) {
  document.body.classList.toggle('offline', offline);
  if (offline) show(byId('health'), format.badge('emergency', 'no answer from the server'));
}

async function refresh() {
  const turn = ++turns;

  clearTimeout(timer);
  try {
    const [status, emergencies] = await Promise.all([get('status'), get('emergencies', { limit: EMERGENCIES_SHOWN })]);

    showStatus(status);
    showEmergencies(emergencies, status.domain);
    if (!document.hidden) await refreshPage(page);
    showOffline(false);
  } catch (error) {
    showOffline(true);
    console.warn(error);
  }
  if (turn === turns) timer = setTimeout(refresh, REFRESH_MS);
}

function decode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function navigate() {
  const [, name, id = ''] = location.hash.split('/');
  const section = PAGES.has(name) ? name : 'calls';

  page = PAGES.get(section)(decode(id));
  if (section === 'group') lastList = '#/groups';
  else if (section !== 'call') lastList = `#/${section}`;
  tabs.forEach((tab) => tab.setAttribute('aria-current', tab.hash === lastList && 'page'));
  main.replaceChildren(missing, ...page.nodes);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  refresh();
}

function step(direction) {
  const stops = [...main.querySelectorAll('.rung, .open a')];
  const here = stops.indexOf(document.activeElement);
  const start = main.querySelector('.rung[aria-current="true"]') ?? stops[0];
  const next = here < 0 ? start : stops[here + direction] ?? stops[here];

  next?.focus();
  return Boolean(next);
}

// Each says whether it has used the key.
const KEYS = new Map(Object.entries({
  '/': () => main.querySelector('input')?.focus() ?? true,
  Escape: () => location.assign(lastList) ?? true,
  ArrowDown: () => step(1),
  ArrowUp: () => step(-1),
  ...Object.fromEntries(tabs.map((tab, index) => [index + 1, () => tab.click() ?? true])),
}));

function takeKey(event) {
  const typing = event.target.matches('input') && event.key !== 'ArrowDown';

  if (event.ctrlKey || event.altKey || event.metaKey || event.target.closest('dialog, select')) return;
  if (typing && event.key === 'Escape') main.focus();
  else if (!typing && KEYS.get(event.key)?.()) event.preventDefault();
}

addEventListener('hashchange', navigate);
addEventListener('keydown', takeKey);
main.addEventListener('stale', refresh);
document.addEventListener('visibilitychange', refresh);
navigate();
