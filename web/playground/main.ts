// Puts the page together. Nothing here runs a program until a button or a key asks for that.

import { find, make } from "./dom";
import { Editor } from "./editor";
import { Jobs } from "./jobs";
import { learnWords } from "./language";
import type { Context } from "./panels/context";
import { DiagramPanel } from "./panels/diagram";
import { ExplorePanel } from "./panels/explore";
import { RunPanel } from "./panels/run";
import { StepPanel } from "./panels/step";
import { tabs } from "./panels/tabs";
import { draft, fragmentOf, linked, saveDraft } from "./programs";
import type { Activity, Catalogue, Program } from "./protocol";
import { announce, showFailure, showLoading, showProblems, showUnchecked } from "./status";
import { Toolchain } from "./toolchain";

const DRAFT = "";
const SHARED = "#";

const catalogue: Catalogue = await fetch("catalogue.json")
  .then((response) => response.json())
  .catch((error) => {
    showFailure("its list of files is missing");
    throw error;
  });
learnWords(catalogue);

const menu = find("#examples", HTMLSelectElement);
const network = find("#network", HTMLSelectElement);
const failOnBlocked = find("#fail-on-blocked", HTMLInputElement);
const stop = find("#stop", HTMLButtonElement);

// What was in the editor when Python last gave up. To check it again could go on for ever.
let fatalText: string | null = null;

const toolchain: Toolchain = new Toolchain(catalogue, {
  loading: showLoading,
  ready: () => (editor.text === fatalText ? showUnchecked() : editor.check()),
  restarted() {
    for (const panel of Object.values(panels)) panel.forget();
    diagram.subject = null;
  },
  broken(reason, wasReady) {
    fatalText = editor.text;
    if (wasReady) announce(`Python gave up (${reason}), and is starting again.`);
    else showFailure(reason);
  },
});

const editor = new Editor(find("#editor", HTMLElement), "", toolchain, {
  edited(byUser) {
    if (byUser) keepDraft();
    queueMicrotask(() => panels.step.point());
  },
  checked: (problems) => showProblems(problems, editor.reveal),
});

const jobs = new Jobs(toolchain, (isBusy) => {
  stop.ariaDisabled = String(!isBusy);
});

const diagram = new DiagramPanel(toolchain);
const context: Context = {
  toolchain,
  jobs,
  editor,
  program,
  draws(activity) {
    diagram.subject = activity;
  },
};
const panels = {
  run: new RunPanel(context),
  step: new StepPanel(context),
  explore: new ExplorePanel(context, (text) => {
    showTab("step");
    panels.step.startAtFailure(text);
  }),
};
const showTab = tabs((shown) => {
  panels.step.point();
  if (shown === "diagram") diagram.draw();
});

function program(): Program {
  return {
    text: editor.text,
    network: network.value === "pairs" ? "pairs" : "tree",
    failOnBlocked: failOnBlocked.checked,
  };
}

/** From now on a reload opens the draft, and not the example or the link that it began as. */
function keepDraft(): void {
  saveDraft(program());
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
  fillMenu(DRAFT);
}

function fillMenu(chosen: string): void {
  const own = [
    ...(chosen === DRAFT || draft() ? [new Option("Your program", DRAFT)] : []),
    ...(chosen === SHARED ? [new Option("A shared program", SHARED)] : []),
  ];
  const groups = new Map<string, HTMLOptGroupElement>();
  for (const { name, group } of catalogue.examples) {
    const options = groups.get(group) ?? Object.assign(make("optgroup", ""), { label: group });
    options.append(new Option(name.replaceAll("_", " ").replace("/", ": "), name));
    groups.set(group, options);
  }
  menu.replaceChildren(...own, ...groups.values());
  menu.value = chosen;
}

/** Opening an example or a link leaves the draft as it is, until the first edit. */
async function openAddress(): Promise<void> {
  announce(null);
  const link = await linked(location.hash, catalogue.examples).catch((error: Error) => {
    announce(error.message);
    return null;
  });
  const opened = link ?? draft() ?? catalogue.examples[0];
  if (!opened) return;
  editor.load(opened.text);
  network.value = opened.network;
  failOnBlocked.checked = opened.failOnBlocked;
  const example = catalogue.examples.find((each) => each === opened);
  fillMenu(example?.name ?? (link ? SHARED : DRAFT));
}

async function share(): Promise<void> {
  history.replaceState(null, "", await fragmentOf(program()));
  try {
    await navigator.clipboard.writeText(location.href);
    announce("Copied a link that carries this program. Opening it runs nothing.");
  } catch {
    announce("The address of this page now carries the program. Copy it to share it.");
  }
}

function start(activity: Activity): void {
  showTab(activity);
  panels[activity].start();
  find("#results", HTMLElement).scrollIntoView({ block: "nearest" });
}

for (const activity of ["run", "step", "explore"] as const) {
  find(`#${activity}`, HTMLElement).onclick = () => start(activity);
}
stop.onclick = () => jobs.stop();
find("#share", HTMLElement).onclick = share;
menu.onchange = () => {
  location.hash = menu.value === DRAFT ? "" : `example=${menu.value}`;
};
network.onchange = failOnBlocked.onchange = () => menu.value === DRAFT && keepDraft();
addEventListener("hashchange", openAddress);
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || !["Enter", "."].includes(event.key)) return;
  event.preventDefault();
  if (event.key === "Enter") start("run");
  else jobs.stop();
});

showTab("run");
await openAddress();
