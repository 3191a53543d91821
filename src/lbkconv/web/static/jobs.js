// Starts jobs and waits for them. The address names the job that is shown, so Back and Reload work.

import { problemScreen } from "./screens/problem.js";
import { Progress } from "./screens/progress.js";
import { ask, Problem, upload } from "./server.js";
import { show } from "./stage.js";

const FIRST_PAUSE = 100; // milliseconds
const LONGEST_PAUSE = 700;
let waiting = new AbortController();

export function shownJobId() {
  return /^#([\w-]+)$/.exec(location.hash)?.[1];
}

/** Goes to a job, or without one to the start. */
export function goTo(id = "", { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"]({ fromPage: true }, "", id ? `#${id}` : location.pathname);
  dispatchEvent(new PopStateEvent("popstate"));
}

export function goBack() {
  if (history.state?.fromPage) history.back();
  else goTo();
}

/** Stops waiting for whatever the page has waited for. Gives the signal for the next wait. */
export function stopWaiting() {
  waiting.abort();
  waiting = new AbortController();
  return waiting.signal;
}

/** `kind` is "check" or "import". */
export function startWithFiles(kind, files) {
  start("upload", (watch) => upload(`api/${kind}`, files, watch));
}

export function startExample(kind, name) {
  start(kind, () => ask("POST", `api/${kind}?example=${name}`));
}

/** Goes on from a finished job. With `replace`, Back skips the screen that is shown now. */
export function follow(job, kind, options = {}, { replace = false } = {}) {
  start(kind, () => ask("POST", `api/jobs/${job.id}/${kind}`, options), replace);
}

async function start(activity, send, replace = false) {
  const signal = stopWaiting();
  const stay = () => dispatchEvent(new PopStateEvent("popstate"));
  const progress = new Progress(activity, stay);
  show(progress.screen);
  try {
    const job = await send({ signal, onProgress: (share) => progress.update({ progress: share }) });
    if (signal.aborted) discard(job.id);
    else goTo(job.id, { replace });
  } catch (error) {
    if (!signal.aborted) show(problemScreen(error, { retry: () => start(activity, send, replace), back: stay }));
  }
}

/** Asks for a job until it is done, and gives it. Throws a Problem if it fails. */
export async function finished(id, signal, onUnderWay = () => {}) {
  for (let pause = FIRST_PAUSE; ; pause = Math.min(1.3 * pause, LONGEST_PAUSE)) {
    const job = await ask("GET", `api/jobs/${id}`);
    signal.throwIfAborted();
    if (job.state === "done") return job;
    if (job.state === "failed") throw new Problem(job.error);
    onUnderWay(job);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

/** Ends a job and deletes its files. If that fails, the server does it later by itself. */
export function discard(id) {
  return ask("DELETE", `api/jobs/${id}`).catch(() => {});
}
