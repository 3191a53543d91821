// The requests to the server, as ../routes.py describes them. Each gives the answer's JSON or throws a Problem.

import { language, say } from "./words.js";

/** `code` is one of the server's, or "gone" if there is no answer. */
export class Problem extends Error {
  constructor({ code, message = "" }) {
    super(message);
    this.code = code;
  }
}

/** The server's version and limits, once `renewInfo` has run. */
export const info = {};

export async function renewInfo() {
  Object.assign(info, await ask("GET", "api/info"));
}

/** The address, relative to the page and in its language. */
export function addressOf(path) {
  const url = new URL(path, document.baseURI);
  url.searchParams.set("lang", language);
  return url.href;
}

/** The response to a request that succeeds. */
export async function request(method, path, body) {
  const content = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(addressOf(path), { method, ...content }).catch(gone);
  if (!response.ok) throw refusal(response.status, await response.json().catch(() => null));
  return response;
}

export async function ask(method, path, body) {
  const response = await request(method, path, body);
  return response.status === 204 ? null : response.json().catch(gone);
}

/** Sends files, each given as {file, path}. Unlike fetch, XMLHttpRequest tells how far it is. */
export function upload(path, files, { onProgress, signal }) {
  checkLimits(files);
  const form = new FormData();
  for (const each of files) form.append("file", each.file, each.path);
  const sending = new XMLHttpRequest();
  sending.open("POST", addressOf(path));
  sending.responseType = "json";
  sending.upload.onprogress = (event) => onProgress(event.loaded / event.total);
  signal.addEventListener("abort", () => sending.abort());
  return new Promise((resolve, reject) => {
    sending.onload = () => (sending.status === 202 ? resolve(sending.response) : reject(refusal(sending.status, sending.response)));
    sending.onabort = () => reject(signal.reason);
    // If the server still answers, it has cut the upload short, or the browser could not read a file.
    sending.onerror = () => renewInfo().then(() => reject(new Problem({ code: "broken-off", message: say("brokenOff") })), reject);
    sending.send(form);
  });
}

// The server would refuse too, but a browser that is still sending may miss the answer.
function checkLimits(files) {
  const { upload_bytes: mostBytes, files: mostFiles } = info.limits;
  if (!files.length) throw new Problem({ code: "empty", message: say("noFiles") });
  if (files.length > mostFiles) throw new Problem({ code: "too-large", message: say("tooMany", { limit: mostFiles }) });
  if (files.reduce((sum, each) => sum + each.file.size, 0) > mostBytes) {
    throw new Problem({ code: "too-large", message: say("tooLarge", { limit: Math.floor(mostBytes / 2 ** 20) }) });
  }
}

// An answer without our error object comes from a proxy.
function refusal(status, answer) {
  const code = { 413: "too-large", 429: "busy", 502: "gone", 503: "gone", 504: "gone" }[status] ?? "refused";
  return new Problem(answer?.error ?? { code, message: `HTTP ${status}` });
}

function gone() {
  throw new Problem({ code: "gone" });
}
