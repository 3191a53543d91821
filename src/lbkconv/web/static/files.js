// Gets files from the user, by a drop or a dialog. Each is given as {file, path}, with its path in a dropped folder.

import { button, element } from "./dom.js";

/** Without this, a file dropped beside the target would replace the page. */
export function refuseStrayDrops() {
  addEventListener("dragover", (event) => {
    if (event.defaultPrevented || !carriesFiles(event)) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = "none";
  });
  addEventListener("drop", (event) => carriesFiles(event) && event.preventDefault());
}

export function acceptDrops(target, onFiles) {
  target.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    target.classList.add("dragging");
  });
  target.addEventListener("dragleave", () => target.classList.remove("dragging"));
  target.addEventListener("drop", async (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    target.classList.remove("dragging");
    // A delivery with a file missing would get a wrong verdict, so one that cannot be read stops all.
    onFiles(await dropped(event.dataTransfer).catch(() => []));
  });
  return target;
}

/** A button that opens the system's dialog, and the hidden field that it needs. */
export function picker(label, onFiles, { folder = false, primary = false } = {}) {
  const field = element("input", { type: "file", multiple: true, webkitdirectory: folder, hidden: true });
  field.addEventListener("change", () => {
    onFiles([...field.files].map((file) => ({ file, path: file.webkitRelativePath || file.name })));
  });
  return [button(label, () => field.click(), { primary }), field];
}

function carriesFiles(event) {
  return event.dataTransfer.types.includes("Files");
}

async function dropped(transfer) {
  // The items can be read only until the first await.
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    if (entry?.isDirectory) return filesIn(entry);
    const file = item.getAsFile();
    return [{ file, path: file.name }];
  });
  return (await Promise.all(found)).flat();
}

async function filesIn(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => entry.file(resolve, reject));
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  const reader = entry.createReader();
  const files = [];
  // A reader gives a long folder in several batches.
  for (;;) {
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return files;
    files.push(...(await Promise.all(batch.map(filesIn))).flat());
  }
}
