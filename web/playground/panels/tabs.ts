// Which panel is in view. The arrow keys move between the tabs.

import { find } from "../dom";

const NAMES = ["run", "step", "explore", "diagram"] as const;
const STEPS: Record<string, number> = { ArrowRight: 1, ArrowLeft: NAMES.length - 1 };

export type Tab = (typeof NAMES)[number];

export function tabs(onShow: (shown: Tab) => void): (shown: Tab) => void {
  const tab = (name: Tab) => find(`#tab-${name}`, HTMLElement);
  const show = (shown: Tab) => {
    for (const name of NAMES) {
      tab(name).ariaSelected = String(name === shown);
      tab(name).tabIndex = name === shown ? 0 : -1;
      find(`#panel-${name}`, HTMLElement).hidden = name !== shown;
    }
    onShow(shown);
  };
  for (const [at, name] of NAMES.entries()) {
    tab(name).onclick = () => show(name);
    tab(name).onkeydown = ({ key }) => {
      const next = key in STEPS && NAMES[(at + (STEPS[key] ?? 0)) % NAMES.length];
      if (!next) return;
      show(next);
      tab(next).focus();
    };
  }
  return show;
}
