// The server's JSON API, and the token that it may need.
import { byId } from './dom.js';

const TOKEN_KEY = 'mcpttd-token';
const PATIENCE_MS = 10000;

export class Refusal extends Error {}

let signingIn = null;

function signIn(wasWrong) {
  signingIn ??= new Promise((resolve) => {
    const dialog = byId('sign-in');
    const input = byId('token');

    byId('wrong-token').hidden = !wasWrong;
    dialog.addEventListener('close', () => {
      sessionStorage.setItem(TOKEN_KEY, input.validity.valid ? input.value.trim() : '');
      input.value = '';
      signingIn = null;
      resolve();
    }, { once: true });
    dialog.showModal();
  });
  return signingIn;
}

async function ask(method, path) {
  for (;;) {
    const token = sessionStorage.getItem(TOKEN_KEY);
    const response = await fetch(`api/v1/${path}`, {
      method,
      headers: token ? { Authorization: `Bearer ${token}` } : {},
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    const answer = await response.json();

    if (response.ok) return answer;
    if (response.status !== 401) throw new Refusal(answer.error);
    if (token === sessionStorage.getItem(TOKEN_KEY)) await signIn(Boolean(token));
  }
}

export function get(path, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== ''));

  return ask('GET', `${path}?${query}`);
}

export const post = (path) => ask('POST', path);
