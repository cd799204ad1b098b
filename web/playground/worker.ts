// Runs the aeff wheel on Pyodide, off the page's thread, and passes it the page's requests.

import type * as Pyodide from "pyodide";
import type { FromWorker, ToWorker } from "./protocol";

const DOWNLOADS_SHARE = 0.7;

let answer: ((method: string, parameters: string) => string) | undefined;

function tell(message: FromWorker): void {
  postMessage(message);
}

/** Pyodide fetches its own files, so this is the only place where their bytes can be counted. */
function countDownloads(total: number): void {
  const plainFetch = fetch;
  let loaded = 0;
  const count = async (body: ReadableStream<Uint8Array>) => {
    const reader = body.getReader();
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      loaded = Math.min(total, loaded + chunk.value.length);
      const stage = loaded < total ? "Downloading Python" : "Starting Python";
      if (!answer) tell({ kind: "loading", stage, fraction: (DOWNLOADS_SHARE * loaded) / total });
    }
  };
  globalThis.fetch = async (...request) => {
    const response = await plainFetch(...request);
    if (!response.ok) tell({ kind: "broken", reason: `${response.url}: ${response.status}` });
    const body = response.clone().body;
    if (body) count(body).catch(fail);
    return response;
  };
}

async function start(wheel: string, bytes: number): Promise<void> {
  countDownloads(bytes);
  const beside = (name: string) => new URL(name, import.meta.url).href;
  const { loadPyodide }: typeof Pyodide = await import(beside("pyodide.mjs"));
  const [python, archive] = await Promise.all([
    loadPyodide({ indexURL: beside(".") }),
    fetch(beside(wheel)).then((response) => response.arrayBuffer()),
  ]);
  tell({ kind: "loading", stage: "Checking the prelude", fraction: 0.85 });
  python.unpackArchive(archive, "zip", { extractDir: "/aeff" });
  python.runPython("import sys; sys.path.append('/aeff')");
  const { Playground } = python.pyimport("aeff_cli.browser.playground");
  answer = Playground().answer;
  answer?.("check", JSON.stringify({ text: "" }));
  tell({ kind: "ready" });
}

function fail(error: unknown): void {
  console.error(error);
  tell({ kind: "broken", reason: String(error).trim().split("\n").at(-1) ?? "" });
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.kind === "start") {
    start(data.wheel, data.bytes).catch(fail);
  } else if (answer) {
    try {
      tell({ kind: "answer", id: data.id, json: answer(data.method, data.parameters) });
    } catch (error) {
      fail(error);
    }
  }
});
