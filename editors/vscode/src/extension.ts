// Starts `aeff lsp`, which does all the rest.

import { basename, resolve } from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("Æff", { log: true });
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("aeff.restart", () => restart(log)),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("aeff.path")) await restart(log);
    }),
  );
  await restart(log);
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

async function restart(log: vscode.LogOutputChannel): Promise<void> {
  await deactivate();
  const command = serverCommand();
  const options = { documentSelector: [{ language: "aeff" }], outputChannel: log };
  client = new LanguageClient("aeff", "Æff", { command, args: ["lsp"] }, options);
  try {
    await client.start();
  } catch {
    const message = `Cannot start "${command} lsp". Install aeff, or say where it is.`;
    void vscode.window.showErrorMessage(message, "Set the path").then((choice) => {
      if (choice) void vscode.commands.executeCommand("workbench.action.openSettings", "aeff.path");
    });
  }
}

/** A bare name is left for the search of PATH. */
function serverCommand(): string {
  const path = vscode.workspace.getConfiguration("aeff").get<string>("path") || "aeff";
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return root && basename(path) !== path ? resolve(root, path) : path;
}
