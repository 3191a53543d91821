// Starts the page, and shows the screen that the address calls for.

import { drawBar, keepInTouch } from "./bar.js";
import { refuseStrayDrops } from "./files.js";
import { discard, finished, follow, goBack, shownJobId, stopWaiting } from "./jobs.js";
import { mappingScreen } from "./screens/mapping.js";
import { problemScreen } from "./screens/problem.js";
import { Progress } from "./screens/progress.js";
import { startScreen } from "./screens/start.js";
import { verdictScreen } from "./screens/verdict.js";
import { writtenScreen } from "./screens/written.js";
import { ask, renewInfo } from "./server.js";
import { redraw, show } from "./stage.js";
import { preferredLanguage, setWords, speak } from "./words.js";

const SCREENS = { check: verdictScreen, fix: verdictScreen, convert: writtenScreen, import: mappingScreen, build: writtenScreen };

async function route() {
  const signal = stopWaiting();
  const id = shownJobId();
  if (!id) return show(startScreen);
  let progress = null;
  const cancel = () => {
    stopWaiting();
    discard(id).then(goBack);
  };
  try {
    const job = await finished(id, signal, (underWay) => {
      if (!progress) {
        progress = new Progress(underWay.kind, cancel);
        show(progress.screen);
      }
      progress.update(underWay);
    });
    show(SCREENS[job.kind](job));
  } catch (error) {
    if (signal.aborted) return;
    const fetchModels = () => follow({ id }, "fetch-models", {}, { replace: true });
    const canRetry = error.code === "gone";
    show(problemScreen(error, { retry: canRetry && route, back: goBack, fetchModels }));
  }
}

async function switchLanguage(code) {
  speak(code, { remember: true });
  drawBar(switchLanguage);
  // A job's sentences come from the server, and are asked for again. An upload under way goes on.
  if (shownJobId() && !document.querySelector(".progress")) await route();
  else redraw();
  document.getElementById("language").focus();
}

speak(preferredLanguage());
const [words] = await Promise.all([ask("GET", "api/words"), renewInfo()]);
setWords(words);
drawBar(switchLanguage);
refuseStrayDrops();
keepInTouch();
addEventListener("popstate", route);
route();
