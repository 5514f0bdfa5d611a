// A table that shows one page of a list, with its filters. Rows keep their nodes between refreshes.
import { get } from './api.js';
import { h, show } from './dom.js';
import { count } from './format.js';

const PAGE = 50;

// Filters and pages are still set when the operator comes back to a list.
const memory = new Map();

function control(filter, state, changed) {
  const input = (event) => {
    state.filters[filter.name] = event.target.value.trim();
    state.offset = 0;
    changed();
  };
  const value = state.filters[filter.name] ?? '';

  if (!filter.choices) {
    return h('input', { type: 'search', placeholder: filter.label, 'aria-label': filter.label, value, input });
  }
  return h('select', { name: filter.name, 'aria-label': filter.label, input },
    h('option', { value: '' }, filter.label),
    Object.entries(filter.choices).map(([choice, text]) =>
      h('option', { value: choice, selected: choice === value }, text)));
}

// A click anywhere in a row follows its first link.
function openRow(event) {
  if (!event.target.closest('a, button') && getSelection().isCollapsed) {
    event.target.closest('tr')?.querySelector('a.open, .open a')?.click();
  }
}

export class Table {
  // columns: [{title, cell(item), class}]; filters: [{name, label, choices}]; `list` names the
  // member of the answer that holds the items.
  constructor({ title, path, list, columns, filters = [], empty, rowClass = () => '', remembered }) {
    Object.assign(this, { path, list, columns, empty, rowClass });
    this.state = (remembered && memory.get(path)) || { filters: {}, offset: 0 };
    if (remembered) memory.set(path, this.state);
    this.rows = new Map();
    this.asked = 0;
    this.body = h('tbody', { click: openRow });
    this.notice = h('p', { class: 'empty', hidden: true });
    this.range = h('span', { class: 'range' });
    this.previous = h('button', { 'aria-label': 'Previous page', click: () => this.turn(-PAGE) }, '‹');
    this.next = h('button', { 'aria-label': 'Next page', click: () => this.turn(PAGE) }, '›');
    this.node = h('section', { class: 'card' },
      h('div', { class: 'bar' }, h('h2', {}, title),
        filters.map((filter) => control(filter, this.state, () => this.changed())),
        h('span', { class: 'pager' }, this.range, this.previous, this.next)),
      h('div', { class: 'scroll' }, h('table', {},
        h('thead', {}, h('tr', {}, columns.map((column) =>
          h('th', { scope: 'col', class: column.class }, column.title)))),
        this.body)),
      this.notice);
  }

  changed() {
    this.node.dispatchEvent(new Event('stale', { bubbles: true }));
  }

  turn(step) {
    this.state.offset = Math.max(0, this.state.offset + step);
    this.changed();
  }

  // Returns the server's answer.
  async refresh() {
    const { state } = this;
    const turn = ++this.asked;
    const answer = await get(this.path, { ...state.filters, offset: state.offset, limit: PAGE });
    const total = answer.total ?? 0;

    if (turn !== this.asked) return answer;
    if (state.offset > 0 && state.offset >= total) {
      state.offset = Math.max(0, Math.ceil(total / PAGE) - 1) * PAGE;
      return this.refresh();
    }
    this.showRows(answer[this.list] ?? []);
    this.showPager(total);
    return answer;
  }

  showPager(total) {
    const { offset, filters } = this.state;

    show(this.range, total > PAGE && `${count(offset + 1)}–${count(offset + this.rows.size)} of `, count(total));
    this.previous.hidden = this.next.hidden = total <= PAGE;
    this.previous.disabled = offset === 0;
    this.next.disabled = offset + PAGE >= total;
    this.notice.hidden = total > 0;
    show(this.notice, Object.values(filters).some(Boolean) ? 'Nothing matches.' : this.empty);
  }

  showRows(items) {
    const focused = this.body.contains(document.activeElement) && document.activeElement;
    const rows = new Map();

    for (const item of items) {
      // A user can be in a call at several clients.
      const key = rows.has(item.id) ? `${item.id} ${rows.size}` : item.id;
      const row = this.rows.get(key) ?? h('tr', { 'data-id': item.id });

      row.className = this.rowClass(item);
      show(row, this.columns.map((column) => h('td', { class: column.class }, column.cell(item))));
      rows.set(key, row);
    }
    this.rows.forEach((row, key) => rows.has(key) || row.remove());
    [...rows.values()].forEach((row, index) => {
      if (this.body.children[index] !== row) this.body.insertBefore(row, this.body.children[index] ?? null);
    });
    this.rows = rows;
    if (focused && focused.isConnected) focused.focus({ preventScroll: true });
  }
}
