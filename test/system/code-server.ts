// Real VS Code with the packed extension, served on loopback and driven through Chromium.
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { type Browser, chromium, type Page } from "playwright-core";
import { vi } from "vitest";
import { tool } from "./tools";

const CODE_SERVER = join(
  process.env.LUALINT_CODE_SERVER ?? join(homedir(), ".cache/lualint/code-server"),
  "code-server",
);
const RESULTS = resolve("test-results/vs-code");
const VSIX = join(RESULTS, "lualint.vsix");

const SETTINGS = {
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.activityBar.location": "hidden",
  "workbench.layoutControl.enabled": false,
  "window.commandCenter": false,
  "window.title": "lualint",
  "chat.commandCenter.enabled": false,
  "breadcrumbs.enabled": false,
  "editor.minimap.enabled": false,
  "editor.occurrencesHighlight": "off",
  "editor.selectionHighlight": false,
  "editor.quickSuggestions": { other: false },
  "editor.suggestOnTriggerCharacters": false,
  "editor.codeActionsOnSave": { "source.fixAll.lualint": "explicit" },
  "[lua]": { "editor.formatOnSave": true },
  "files.autoSave": "off",
  "files.hotExit": "off",
  "remote.autoForwardPorts": false,
  "telemetry.telemetryLevel": "off",
  "git.enabled": false,
  "npm.fetchOnlinePackageInfo": false,
  "json.schemaDownload.enable": false,
  "typescript.disableAutomaticTypeAcquisition": true,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
};

function findChromium(): string {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const found = process.env.LUALINT_CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error("Chromium is not on the PATH. Install it, or name it in LUALINT_CHROMIUM.");
  return found;
}

/** Packs neighbour.ts as an extension in a folder. */
async function packNeighbour(cwd: string): Promise<string> {
  const outfile = join(cwd, "main.js");
  await build({
    entryPoints: ["test/system/neighbour.ts"],
    outfile,
    bundle: true,
    platform: "node",
    external: ["vscode"],
  });
  const manifest = {
    name: "neighbour",
    publisher: "test",
    version: "1.0.0",
    engines: { vscode: "^1.91.0" },
    main: "main.js",
    files: ["main.js"],
    activationEvents: [],
    capabilities: { untrustedWorkspaces: { supported: true } },
    contributes: { commands: [{ command: "neighbour.start", title: "Start lua-language-server" }] },
  };
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
  const packagePath = join(cwd, "neighbour.vsix");
  await createVSIX({ cwd, packagePath, dependencies: false, allowMissingRepository: true, skipLicense: true });
  return packagePath;
}

function addressOf(server: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let output = "";
    const read = (data) => {
      output += data;
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(output)?.[1];
      if (address) resolve(address);
    };
    server.stdout.on("data", read);
    server.stderr.on("data", read);
    server.on("exit", () => reject(new Error(`code-server ended:\n${output}`)));
  });
}

export class VsCode {
  page: Page;
  private readonly home = mkdtempSync(join(tmpdir(), "lualint-code-"));
  private folder: string;
  private server: ChildProcess;
  private browser: Browser;
  private address: string;

  /** No folder is ever trusted, so every test runs in VS Code's restricted mode. */
  async start(): Promise<void> {
    if (!existsSync(CODE_SERVER))
      throw new Error(`No code-server. Run: test/system/install-code-server ${dirname(CODE_SERVER)}`);
    mkdirSync(RESULTS, { recursive: true });
    execFileSync(process.execPath, ["package.mjs", VSIX]);
    const inHome = (name: string) => join(this.home, name);
    mkdirSync(inHome("data/User"), { recursive: true });
    writeFileSync(inHome("data/User/settings.json"), JSON.stringify(SETTINGS));
    const own = [
      "--config",
      inHome("config.yaml"),
      "--user-data-dir",
      inHome("data"),
      "--extensions-dir",
      inHome("extensions"),
    ];
    const env = {
      ...process.env,
      XDG_DATA_HOME: inHome("xdg"),
      XDG_CACHE_HOME: inHome("cache"),
      LUA_LANGUAGE_SERVER: tool("lua-language-server"),
    };
    const extensions = [VSIX, await packNeighbour(inHome("neighbour"))].flatMap((path) => [
      "--install-extension",
      path,
    ]);
    execFileSync(CODE_SERVER, [...own, ...extensions], { env, stdio: "pipe" });
    const serve = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
    this.server = spawn(CODE_SERVER, [...own, ...serve], { env, detached: true });
    this.address = await addressOf(this.server);
    this.browser = await chromium.launch({
      executablePath: findChromium(),
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      const exited = once(this.server, "exit");
      process.kill(-this.server.pid, "SIGKILL");
      await exited;
    }
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Opens a new window on a new folder. */
  async openFolder(name: string, files: Record<string, string>): Promise<void> {
    await this.page?.close();
    this.folder = join(this.home, name);
    for (const [file, text] of Object.entries(files)) this.write(file, text);
    this.page = await this.browser.newPage({ viewport: { width: 900, height: 380 } });
    this.page.setDefaultTimeout(60_000);
    await this.page.goto(`${this.address}/?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
    await this.page.keyboard.press("Control+b");
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  write(name: string, text: string): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), text);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  /** The ids of lualint's servers among the processes that this code-server started. */
  serverIds(): number[] {
    const rows = execFileSync("ps", ["-ww", "-eo", "pid=,args="], { encoding: "utf8" }).split("\n");
    return rows
      .filter((row) => row.includes(this.home) && row.includes("dist/server.js"))
      .map((row) => Number.parseInt(row, 10));
  }

  async pick(label: string): Promise<void> {
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: label }).first().click();
  }

  async command(title: string): Promise<void> {
    await this.quickInput(`>${title}`);
    await this.pick(title);
  }

  async open(name: string): Promise<void> {
    await this.quickInput(this.path(name));
    await this.pick(basename(name));
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${name}"]`).waitFor();
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.quickInput(`:${line}:${column}`);
    await this.pick(`line ${line}`);
  }

  async hover(line: number, column: number) {
    await this.goTo(line, column);
    await this.command("Show or Focus Hover");
    return this.page.locator(".monaco-editor .monaco-hover:visible");
  }

  async openQuickFixes(line: number, column: number) {
    // The light bulb comes only for a move that is made while the editor has the focus, and its provider is there.
    const bulb = this.page.locator(".monaco-editor [class*=codicon-][class*=light][class*=bulb]:visible").first();
    const rows = this.page.locator(".action-widget .monaco-list-row.action");
    const move = async () => {
      await this.goTo(line, column - 1);
      await this.page.keyboard.press("ArrowRight");
      await bulb.waitFor({ timeout: 10_000 });
      // VS Code drops the request if new diagnostics arrive meanwhile.
      await this.page.keyboard.press("Control+.");
      await rows.first().waitFor({ timeout: 15_000 });
    };
    await vi.waitFor(move, { timeout: 90_000 });
    return rows;
  }

  /** Picks from the open menu of code actions. */
  async choose(title: string): Promise<void> {
    const titles = await this.page.locator(".action-widget .monaco-list-row.action").allInnerTexts();
    const index = titles.findIndex((each) => each.includes(title));
    if (index < 0) throw new Error(`No action "${title}" among: ${titles.join("; ")}`);
    for (let step = 0; step < index; step++) await this.page.keyboard.press("ArrowDown");
    await this.page.keyboard.press("Enter");
  }

  squiggles(severities = ["error", "warning"]) {
    return this.page.locator(severities.map((severity) => `.monaco-editor .squiggly-${severity}`).join());
  }

  /** The numbers of errors and warnings in the status bar. */
  async problems(): Promise<number[]> {
    const text = await this.page.locator('.statusbar-item[id="status.problems"]').innerText();
    return text.match(/\d+/g).slice(0, 2).map(Number);
  }

  /** Waits for a notification, and clears it. */
  async notified(text: string): Promise<void> {
    await this.page.locator(".notification-toast", { hasText: text }).waitFor();
    await this.command("Notifications: Clear All Notifications");
  }

  webview() {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  statusItem() {
    return this.page.locator('.statusbar-item[id="lualint.lualint.lualint.status"]');
  }

  /** The lines in view, top to bottom. */
  editorText(): Promise<string> {
    return this.page.locator(".editor-instance .view-line").evaluateAll((lines) =>
      lines
        .sort((a, b) => a.offsetTop - b.offsetTop)
        .map((line) => line.textContent.replaceAll("\u00a0", " "))
        .join("\n"),
    );
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: join(RESULTS, `${name}.png`), animations: "disabled" });
  }

  private async quickInput(text: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input:visible").fill(text);
  }
}
