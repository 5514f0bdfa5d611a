// A call's SIP messages as a ladder, and beside it the one that is chosen.
import { get } from './api.js';
import { h, show } from './dom.js';
import { badge, count } from './format.js';
import { compare } from './sdp.js';

// The first dialog is left of the server, and the others are right of it.
const SERVER_LANE = 1;
const laneOf = (message) => (message.dialog === 0 ? 0 : message.dialog + 1);
const statusOf = (message) => Number(/^SIP\/\S+ (\d+)/.exec(message.start_line)?.[1] ?? 0);

function label(message) {
  const words = (message.start_line ?? '').split(' ');

  if (message.standing) return 'session';
  return statusOf(message) ? words.slice(1).join(' ') : words[0];
}

// The display name of a From or To header, else the user of its URI.
function nameOf({ party }) {
  const quoted = /^"((?:\\.|[^"\\])*)"/.exec(party)?.[1].replace(/\\(.)/g, '$1');

  return quoted || /^([^<"]+)</.exec(party)?.[1].trim() || /sips?:([^@>;]+)/i.exec(party)?.[1] || party || '?';
}

function laneHeads(dialogs) {
  const heads = dialogs.map((dialog) => h('div', { title: `${dialog.party}\nCall-ID: ${dialog.sip_call_id}` },
    h('bdi', {}, nameOf(dialog)), h('small', {}, dialog.peer)));

  heads.splice(SERVER_LANE, 0, h('div', { class: 'own' }, h('bdi', {}, 'mcpttd'), h('small', {}, 'this server')));
  return heads;
}

function rung(message, index, dialogs) {
  const lane = laneOf(message);
  const sent = message.direction === 'sent';
  const status = statusOf(message);
  const tone = status >= 300 ? 'failure' : status ? 'response' : 'request';
  const milliseconds = message.offset * 1000;

  return h('button', {
    class: `rung ${tone}${message.retransmission || message.standing ? ' again' : ''}`, 'data-index': index, tabindex: -1,
    'aria-label': `${label(message)} ${sent ? 'to' : 'from'} ${nameOf(dialogs[message.dialog])}`,
  },
  h('span', { class: 'when' }, milliseconds < 1000 ? `${milliseconds.toFixed(1)} ms` : `${message.offset.toFixed(2)} s`),
  h('span', {
    class: `arrow ${sent === lane > SERVER_LANE ? 'right' : 'left'}`,
    '--from': Math.min(lane, SERVER_LANE), '--span': Math.abs(lane - SERVER_LANE),
  }, h('span', {}, label(message), message.retransmission && ' again', message.sdp && h('em', {}, 'SDP'))));
}

export class Ladder {
  constructor(id) {
    this.path = `calls/${encodeURIComponent(id)}/ladder`;
    this.ladder = { dialogs: [], messages: [] };
    this.chosen = null;
    this.heads = h('div', { class: 'lanes' });
    const choose = (event) => {
      const index = event.target.closest('.rung')?.dataset.index;

      if (index) this.choose(Number(index));
    };
    this.rungs = h('div', { class: 'rungs', click: choose, focusin: choose });
    this.diagram = h('div', { class: 'ladder' }, this.heads, this.rungs);
    this.notice = h('p', { class: 'empty', hidden: true });
    this.inspector = h('div', { class: 'column' });
    this.node = h('section', { class: 'card signalling' },
      h('div', { class: 'bar' }, h('h2', {}, 'Signalling')),
      h('div', { class: 'scroll' }, this.diagram), this.notice);
  }

  async refresh() {
    const ladder = await get(this.path);
    const { messages, dialogs, omitted } = ladder;
    const known = this.ladder.messages;
    const hasGrown = known.every((message, index) => message.text === messages[index]?.text);

    this.notice.hidden = messages.length > 0 && !omitted;
    show(this.notice, omitted ? `Messages that were not kept, to bound memory: ${count(omitted)}.`
      : 'No message of this call has passed since the server started.');
    this.diagram.hidden = !messages.length;
    if (hasGrown && known.length === messages.length) return;

    this.ladder = ladder;
    this.diagram.style.setProperty('--lanes', dialogs.length + 1);
    show(this.heads, laneHeads(dialogs));
    if (!hasGrown) {
      this.rungs.replaceChildren();
      this.inspector.replaceChildren();
      this.chosen = null;
    }
    this.rungs.append(...messages.map((message, index) => rung(message, index, dialogs)).slice(this.rungs.children.length));
    if (this.chosen === null && messages.length) this.choose(this.mostTelling());
  }

  // Our first rewrite; without one, the refusal.
  mostTelling() {
    const { messages } = this.ladder;

    return [messages.findIndex((message) => message.sdp_made_from !== null && !message.standing),
      messages.findIndex((message) => message.sdp_made_from !== null),
      messages.findLastIndex((message) => statusOf(message) >= 300), 0].find((index) => index >= 0);
  }

  describe(index) {
    const message = this.ladder.messages[index];
    const party = nameOf(this.ladder.dialogs[message.dialog]);

    return [label(message), message.direction === 'sent' ? ' to ' : ' from ', h('bdi', {}, party)];
  }

  // The message and its counterpart, the one that was received first; or null.
  rewriteOf(index) {
    const { messages } = this.ladder;
    const made = messages.findIndex((message) => message.sdp_made_from === index);

    if (messages[index].sdp_made_from !== null) return [messages[index].sdp_made_from, index];
    return made >= 0 ? [index, made] : null;
  }

  rewriteCard([before, after]) {
    const { messages } = this.ladder;
    const table = compare(messages[before].sdp, messages[after].sdp, [
      [h('b', {}, 'Before'), this.describe(before)], [h('b', {}, 'After'), this.describe(after)]]);
    const tally = ['changed', 'added', 'removed'].map((change) => {
      const lines = table.querySelectorAll(`tr.${change}`).length;

      return lines > 0 && badge(change, `${lines} ${change}`);
    });

    return h('section', { class: 'card' },
      h('div', { class: 'bar' }, h('h2', {}, 'SDP, before and after this server'),
        h('span', { class: 'pager' }, tally.some(Boolean) ? tally : badge('plain', 'unchanged'))),
      table);
  }

  messageCard(index) {
    const message = this.ladder.messages[index];

    return h('section', { class: 'card' },
      h('div', { class: 'bar' }, h('h2', {}, this.describe(index)),
        h('span', { class: 'pager faint' }, message.standing ? 'agreed before this call'
          : `${message.transport.toUpperCase()} ${message.peer} · ${message.time}`)),
      h('pre', { class: 'message', tabindex: 0 }, message.text, message.cut && '\n[the rest was not kept]'));
  }

  choose(index) {
    const rewrite = this.rewriteOf(index);

    if (index === this.chosen) return;
    this.chosen = index;
    [...this.rungs.children].forEach((node, each) => {
      node.tabIndex = each === index ? 0 : -1;
      node.setAttribute('aria-current', each === index);
      node.classList.toggle('counterpart', each !== index && Boolean(rewrite?.includes(each)));
    });
    show(this.inspector, rewrite && this.rewriteCard(rewrite), this.messageCard(index));
  }
}
