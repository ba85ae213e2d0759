// A host for the built page, and a phone to open it on.
//
// PHONE_SITE names the folder that `build` wrote, and GAITPRINT_EXAMPLES that of the commands. With
// PHONE_SHOTS, screenshots go into that folder. CHROMIUM names the browser, if it is not on the PATH.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { basename, extname, join, resolve } from "node:path";

import { chromium } from "playwright-core";

export const site = resolve(process.env.PHONE_SITE ?? "../../target/site");
const examples = resolve(process.env.GAITPRINT_EXAMPLES ?? "../../target/debug/examples");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm", ".svg": "image/svg+xml" };

export const gaitprint = await import(`data:text/javascript,${encodeURIComponent(readFileSync(join(site, "gaitprint.js"), "utf8"))}`);
gaitprint.initSync({ module: readFileSync(join(site, "gaitprint_bg.wasm")) });

export const scratch = mkdtempSync(join(tmpdir(), "phone-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** Runs one of the commands in the scratch folder. */
export function command(name, args, options = {}) {
  return execFileSync(join(examples, name), args, { cwd: scratch, encoding: "utf8", stdio: "pipe", maxBuffer: 1e8, ...options });
}

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-quic"] });
}

export function rows(samples) {
  return Array.from({ length: samples.length / 7 }, (_, at) => [...samples.subarray(7 * at, 7 * at + 7)]);
}

export function simulated(person, walk, seconds, pace = 1) {
  return rows(gaitprint.simulate(person, walk, pace, seconds));
}

export function csv(samples) {
  const header = "time (s),ax (m/s2),ay (m/s2),az (m/s2),gx (rad/s),gy (rad/s),gz (rad/s)";
  return `${[header, ...samples].join("\n")}\n`;
}

/** A new phone with a host of its own. `sensors` false makes it a desktop. */
export async function openPhone(browser, { sensors = true, before, ...device } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    const name = basename(new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html"));
    readFile(join(site, name)).then(
      (bytes) => response.writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/json" }).end(bytes),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const origin = `http://127.0.0.1:${server.address().port}`;
  const context = await browser.newContext({ viewport: { width: 360, height: 640 }, isMobile: true, hasTouch: true, ...device });
  context.setDefaultTimeout(40_000);
  const page = await context.newPage();
  const phone = new Phone({ page, origin, server, requests, devtools: await context.newCDPSession(page) });
  page.on("pageerror", (error) => phone.errors.push(error.message));
  if (before) await page.addInitScript(before);
  if (sensors) await phone.emulateSensors();
  await page.goto(`${origin}/study/`);
  await phone.ready();
  return phone;
}

class Phone {
  errors = [];

  constructor(parts) {
    Object.assign(this, parts);
  }

  ready() {
    return this.page.locator("#start-recording:enabled").waitFor();
  }

  goOffline() {
    this.server.close();
    this.server.closeAllConnections();
  }

  async close() {
    await this.stopWalking();
    await this.page.context().close();
    this.goOffline();
  }

  async emulateSensors() {
    for (const type of ["accelerometer", "linear-acceleration", "gyroscope"]) {
      await this.devtools.send("Emulation.setSensorOverrideEnabled", { enabled: true, type });
      await this.setSensor(type, [0, 0, type === "accelerometer" ? 9.8 : 0]);
    }
  }

  setSensor(type, [x, y, z]) {
    return this.devtools.send("Emulation.setSensorOverrideReadings", { type, reading: { xyz: { x, y, z } } });
  }

  /** Moves the emulated sensors in real time, until it is stopped. */
  async startWalking(samples) {
    await this.stopWalking();
    const began = performance.now();
    this.isWalking = true;
    this.walking = (async () => {
      for (const [time, ...values] of samples) {
        const early = began + 1000 * time - performance.now();
        if (!this.isWalking) return;
        if (early < -10) continue;
        await new Promise((due) => setTimeout(due, early));
        await Promise.all([this.setSensor("accelerometer", values.slice(0, 3)), this.setSensor("gyroscope", values.slice(3))]);
      }
    })();
  }

  async stopWalking() {
    this.isWalking = false;
    await this.walking;
  }

  /** Gives these samples at once, as events with their own stamps. */
  play(samples) {
    return this.page.evaluate((samples) => {
      for (const [time, x, y, z, ...gyro] of samples) {
        const [alpha, beta, gamma] = gyro.map((rate) => (Number.isNaN(rate) ? null : (rate * 180) / Math.PI));
        const event = new DeviceMotionEvent("devicemotion", { accelerationIncludingGravity: { x, y, z }, rotationRate: { alpha, beta, gamma } });
        dispatchEvent(Object.defineProperty(event, "timeStamp", { value: 1000 * time }));
      }
    }, samples);
  }

  /** Taps this, and lets the page see that there is a sensor. From then on it gets only what is played. */
  async tapAndTakeOver(selector, untilText) {
    await this.page.evaluate(() => {
      if (window.hasFilter) return;
      window.hasFilter = true;
      const hold = (event) => event.isTrusted && document.querySelector("#guard").open && event.stopImmediatePropagation();
      addEventListener("devicemotion", hold, { capture: true });
    });
    await this.page.tap(selector);
    await this.page.locator("#guard[open], #question[open]").waitFor();
    if (await this.page.isVisible("#question")) await this.choose("Yes");
    await this.sees("#guard", untilText);
  }

  async record(name, samples, pace = "normal") {
    await this.page.tap("#to-record");
    await this.page.fill("#name", name);
    await this.page.check(`[value=${pace}]`);
    await this.page.evaluate(() => (document.querySelector("#outcome").textContent = ""));
    await this.tapAndTakeOver("#start-recording", "Recording");
    await this.play(samples);
    await this.slide();
    await this.sees("#outcome", /./);
    return this.page.textContent("#outcome");
  }

  /** Each second's line of the log for these samples, in order. */
  async recognise(samples, pipeline, owner) {
    await this.page.tap("#to-recognise");
    await this.page.selectOption("#pipeline", pipeline);
    await this.page.selectOption("#owner", owner);
    await this.tapAndTakeOver("#start-recognising", "Starting");
    await this.play(samples);
    await this.sees("#log li:first-child", "gap");
    const lines = (await this.page.locator("#log li").allTextContents()).reverse().map((line) => line.split(" · "));
    await this.slide();
    await this.page.tap("#stop");
    return lines.flatMap(([, text, seconds = "0"]) => Array(parseInt(seconds)).fill(text));
  }

  /** Draws a finger across the guard's slider. */
  async slide() {
    const { x, y, width, height } = await this.page.locator("#slider").boundingBox();
    const touch = (type, share) => this.devtools.send("Input.dispatchTouchEvent", { type, touchPoints: share === undefined ? [] : [{ x: x + 28 + share * (width - 40), y: y + height / 2 }] });
    await touch("touchStart", 0);
    for (let step = 1; step <= 10; step++) await touch("touchMove", step / 10);
    await touch("touchEnd");
    await this.page.locator("#guard").waitFor({ state: "hidden" });
  }

  /** As a dark screen, a call or another tab does. */
  setHidden(hidden) {
    return this.page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, hidden);
  }

  sees(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor();
  }

  /** Answers the open dialog, and gives its text. */
  async choose(choice) {
    const button = this.page.locator("#choices").getByRole("button", { name: choice, exact: true });
    await button.waitFor();
    const text = await this.page.textContent("#question-text");
    await button.tap();
    return text;
  }

  async import(bytes) {
    await this.page.tap("#to-people");
    await this.page.setInputFiles("#archive", { name: "walks.zip", mimeType: "application/zip", buffer: Buffer.from(bytes) });
  }

  /** The path of the zip. */
  async export(name) {
    await this.page.tap("#to-people");
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.page.tap("#export")]);
    await download.saveAs(join(scratch, name));
    return join(scratch, name);
  }

  async people() {
    await this.page.tap("#to-people");
    // The list is drawn anew, after any change that is under way.
    await this.page.evaluate(() => document.querySelector("#people-list").replaceChildren());
    await this.page.tap("#to-people");
    await this.sees("#people-list", /./);
    return this.page.locator("summary").allTextContents();
  }

  async shot(name) {
    if (process.env.PHONE_SHOTS) await this.page.screenshot({ path: join(process.env.PHONE_SHOTS, `${name}.png`) });
  }
}

/** What the page's log would say of each of the command `live`'s lines. */
export function nativeLog(gallery, owner, recording) {
  const lines = command("live", [gallery, ...(owner ? ["--owner", owner] : [])], { input: recording }).trim().split("\n");
  const text = ({ subject, decision, pace, state }) => [subject ?? decision, pace && `${pace} pace`, state].filter(Boolean).join(", ");
  return lines.map((line) => text(JSON.parse(line)));
}
