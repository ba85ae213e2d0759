// The page in Chromium, at a phone's size. All walkers are simulated.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { gzipSync } from "node:zlib";

import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";

import { command, csv, launch, nativeLog, openPhone, simulated, site } from "./support.js";

const browser = await launch();
after(() => browser.close());

function onPhone(title, options, body) {
  test(title, async (context) => {
    const phone = await openPhone(browser, options);
    context.after(() => phone.close());
    await body(phone, phone.page).catch(async (error) => {
      context.diagnostic(await phone.page.innerText("body"));
      throw error;
    });
    assert.deepEqual(phone.errors, []);
    assert.deepEqual(phone.requests.filter((request) => !/^GET \/study\/[\w.-]*(\?simulated)?$/.test(request)), []);
  });
}

/** An export of these people, each as `[name, role, person]`. */
function exported(people, edit = (files) => files) {
  const path = (person) => `2026-01-01T10-00-00.000Z-${`${person}`.padStart(8, "0")}.csv`;
  const manifest = people.map(([name, role, person]) => `${name},${path(person)},${role},normal\n`).join("");
  const walks = people.map(([, , person]) => [path(person), csv(simulated(person, 0, 15))]);
  const files = edit({ "manifest.csv": `subject,path,role,activity\n${manifest}`, ...Object.fromEntries(walks) });
  return zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])));
}

const others = (role) => exported(Array.from({ length: 12 }, (_, at) => [`other ${at + 1}`, role, 101 + at]));

test("the download is under 1 MB gzipped", () => {
  const bytes = readdirSync(site).reduce((sum, name) => sum + gzipSync(readFileSync(join(site, name))).length, 0);
  assert.ok(bytes < 1e6, `${bytes} bytes`);
});

describe("the page", { concurrency: 2 }, () => {
  const spies = () => {
    window.calls = [];
    navigator.vibrate = () => window.calls.push("vibrate");
    navigator.wakeLock.request = async () => (window.calls.push("awake"), { release: () => window.calls.push("asleep") });
  };
  onPhone("records by the sensors, and trusts the owner until a gap", { before: spies }, async (phone, page) => {
    await phone.shot("record");
    await page.fill("#name", "Ann");
    await page.tap("#start-recording");
    await phone.sees("#question", "personal data");
    await phone.shot("consent");
    await phone.choose("Yes");
    await phone.startWalking(simulated(1, 0, 60));
    await phone.sees("#guard", "Recording");
    const { x, y, width } = await page.locator("#slider").boundingBox();
    for (const share of [0.1, 0.3, 0.5, 0.7, 0.9, 0.99]) await page.touchscreen.tap(x + share * width, y + 20);
    await page.keyboard.press("Escape");
    await phone.shot("guard");
    await phone.sees("#guard-title", /^(10|\d|Done)$/);
    await phone.slide();
    await phone.sees("#outcome", "Kept for Ann.");
    const [walking, , strides] = (await page.textContent("#found")).match(/\d+/g).map(Number);
    assert.ok(walking >= 17 && strides >= 12 && strides <= 1.1 * walking, `${walking} s, ${strides} strides`);
    assert.deepEqual(await page.evaluate("calls"), ["awake", "vibrate", "vibrate", "asleep"]);
    await phone.shot("review");

    await page.tap("#to-recognise");
    await phone.sees("#needed", "It needs 2 more people");
    assert.ok(await page.isDisabled("#start-recognising"));
    // As a cohort they would be refused, since they did not pass through the emulated sensors.
    await phone.import(others("gallery"));
    await phone.choose("OK");
    await page.tap("#to-recognise");
    await page.selectOption("#owner", "Ann");
    await page.tap("#start-recognising");
    await phone.startWalking(simulated(1, 1, 200));
    await phone.sees("#guard", /Ann\s*trusted/);
    await phone.shot("pocket");
    await phone.setHidden(true);
    await phone.sees("#guard", "trust is lost");
    await phone.startWalking(simulated(2, 1, 200));
    await phone.setHidden(false);
    await phone.sees("#guard", "locked");
    await phone.slide();
    const log = await page.locator("#log li").allTextContents();
    assert.doesNotMatch(log.slice(0, log.findIndex((line) => line.endsWith("gap"))).join(), /trusted|Ann/);
    await phone.shot("recognise");

    await phone.sees("#log li:first-child", /locked · ([3-9]|\d\d) s/);
    await page.tap("#confirm");
    assert.match(await phone.choose("OK"), /Kept \d+ s of walking for Ann/);
    await phone.sees("#state", "trusted");
    assert.match((await phone.people())[0], /Ann · 2 walks/);
  });

  onPhone("exports what the commands open, and decides as `live` does", {}, async (phone) => {
    const name = `=1+1, "<img src=x>" é`;
    // The owner and then someone else, stamped in bursts of three.
    const stream = [...simulated(1, 5, 20, 1.18), ...simulated(2, 5, 15).map(([time, ...values]) => [time + 20, ...values])];
    const bursty = stream.map(([, ...values], at) => [Math.floor(at / 3) / 20, ...values]);
    await phone.import(others("cohort"));
    await phone.choose("OK");
    assert.equal(await phone.record(name, simulated(1, 0, 20, 0.85), "slow"), `Kept for ${name}.`);
    await phone.record(name.toUpperCase(), simulated(1, 1, 20, 1.18), "fast");
    const enrolled = await phone.export("enrolled.zip");
    assert.match(strFromU8(unzipSync(readFileSync(enrolled))["manifest.csv"]), /^"'=1\+1, /m);
    assert.match(command("evaluate", [enrolled]), /People enrolled: 1\..*patches[ -]+1 +0 +0/s);

    const logs = { patches: [], "derawi-cdm": [] };
    for (const pipeline in logs) logs[pipeline] = await phone.recognise(bursty, pipeline, name);
    assert.ok(logs.patches.includes(`${name}, fast pace, trusted`) && logs.patches.at(-1).endsWith("locked"), `${logs.patches}`);
    await phone.record("the stream", bursty);
    const files = unzipSync(readFileSync(await phone.export("all.zip")));
    const recording = files[strFromU8(files["manifest.csv"]).match(/the stream,([^,]+)/)[1]];
    for (const pipeline in logs) {
      assert.match(command("gallery", ["enroll", pipeline, "--manifest", enrolled, "--pipeline", pipeline]), /added: 14\. People enrolled: 1\./);
      command("gallery", ["calibrate", pipeline]);
      assert.deepEqual(logs[pipeline], nativeLog(pipeline, name, recording));
    }

    const other = await openPhone(browser, { sensors: false });
    await other.import(readFileSync(join(enrolled, "../all.zip")));
    await other.choose("OK");
    assert.deepEqual(await other.people(), await phone.people());
    assert.deepEqual(unzipSync(readFileSync(await other.export("again.zip"))), files);
    await other.close();
  });

  onPhone("keeps its people through changes, a reload and a lost network", {}, async (phone, page) => {
    await phone.import(exported([["Ann", "gallery", 1], ["Bo", "gallery", 2], ["Bo", "gallery", 3], ["Cy", "gallery", 4]]));
    assert.equal(await phone.choose("OK"), "Added 4 walks.");
    await phone.import(exported([["ann", "gallery", 5], ["Bob", "gallery", 2], ["Bob", "gallery", 6]]));
    await phone.choose("Another");
    assert.equal(await phone.choose("OK"), "Added 2 walks. Already here: 1.");
    const tap = (person, name) => page.locator("details", { hasText: person }).getByRole("button", { name, exact: true }).first().tap();
    for (const person of ["Ann ·", "Bo ·", "Cy ·"]) await page.locator("summary", { hasText: person }).tap();
    await page.locator("details", { hasText: "Ann ·" }).getByRole("checkbox").tap();
    await phone.sees("summary", "cohort");
    await phone.shot("people");
    await tap("Bo ·", "Delete");
    await phone.choose("Delete");
    await phone.sees("summary", "Bo · 2 walks");
    await tap("Cy ·", "Delete person");
    await phone.choose("Delete");
    await tap("Bo ·", "Rename person");
    await page.fill("#answer", "<b>Di</b>");
    await page.keyboard.press("Enter");
    await phone.sees("summary", "<b>Di</b>");

    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
    phone.goOffline();
    await page.reload();
    await phone.ready();
    assert.deepEqual(await phone.people(), ["<b>Di</b> · 2 walks, 30 s", "Ann · 1 walk, 15 s, cohort", "ann (2) · 1 walk, 15 s"]);
    assert.ok((await phone.recognise(simulated(5, 1, 8), "patches", "")).length >= 7);
  });

  onPhone("refuses a bad import whole, and names the place", {}, async (phone) => {
    const people = [["Ann", "gallery", 1], ["Bo", "gallery", 2]];
    const inLast = (change) => exported(people, (files) => ({ ...files, [Object.keys(files)[2]]: change(Object.values(files)[2]) }));
    for (const [bytes, expected] of [
      [strToU8("no zip"), /no export/],
      [zipSync({ "a.txt": strToU8("") }), /no manifest\.csv/],
      [inLast((text) => `${text}1,2\n`), /row 3: .*line 902: expected 7 numbers/],
      [inLast((text) => `${text}1,2,3,4,5,6,7\n`), /row 3: .*time of sample 900/],
      [inLast((text) => text.replace("time (s)", "t")), /expected the columns/],
    ]) {
      await phone.import(bytes);
      assert.match(await phone.choose("OK"), expected);
    }
    assert.deepEqual(await phone.people(), []);
  });

  onPhone("says when a walk is too little, and loses none to a full store", {}, async (phone, page) => {
    const { origin } = phone;
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
    const { usage } = await phone.devtools.send("Storage.getUsageAndQuota", { origin });
    await phone.devtools.send("Storage.overrideQuotaForOrigin", { origin, quotaSize: usage + 150_000 });
    assert.match(await phone.record("Ann", simulated(1, 0, 6)), /too little/);
    await page.tap("#keep");
    await phone.sees("#outcome", "Kept");
    assert.match(await phone.record("Bo", simulated(2, 0, 100)), /store is full/);
    await phone.shot("full");
    const [download] = await Promise.all([page.waitForEvent("download"), page.tap("#download")]);
    assert.match(strFromU8(unzipSync(readFileSync(await download.path()))["manifest.csv"]), /^Bo,/m);
    await page.reload();
    await phone.ready();
    assert.deepEqual(await phone.people(), ["Ann · 1 walk, 6 s"]);
  });

  onPhone("turns an iPhone's sign, and keeps a dark screen as a gap", { userAgent: "Mozilla/5.0 (iPhone)" }, async (phone, page) => {
    const atRest = (start) => Array.from({ length: 200 }, (_, at) => [start + at / 60, 0, 0, -9.8, NaN, NaN, NaN]);
    await page.fill("#name", "Ann");
    await phone.tapAndTakeOver("#start-recording", "Recording");
    await phone.play(atRest(0));
    await phone.setHidden(true);
    await phone.setHidden(false);
    // The stamps stood still meanwhile.
    await phone.play([...atRest(200 / 60), ...simulated(1, 0, 15).map(([time, x, y, z]) => [time + 400 / 60, x, y, z, NaN, NaN, NaN])]);
    await phone.slide();
    await phone.sees("#outcome", "Kept");
    const lines = strFromU8(Object.values(unzipSync(readFileSync(await phone.export("iphone.zip"))))[0]).split("\n");
    assert.equal(lines[1], "0,0,0,9.8");
    assert.ok(parseFloat(lines[201]) - parseFloat(lines[200]) > 2, `${lines.slice(200, 202)}`);
  });

  onPhone("runs the manual's code", { sensors: false, serviceWorkers: "block" }, async (phone, page) => {
    const [, code] = readFileSync("../../docs/phone.md", "utf8").match(/```js\n(.*?)```/s);
    await page.route("**/manual.js", (route) => route.fulfill({ contentType: "text/javascript", body: code }));
    const [printed] = await Promise.all([page.waitForEvent("console"), page.evaluate(() => import("./manual.js").then(() => {}))]);
    assert.equal(printed.text(), "trusted");
  });

  const refusing = () => (DeviceMotionEvent.requestPermission = async () => "denied");
  onPhone("says that permission was refused", { before: refusing }, async (phone, page) => {
    await page.fill("#name", "Ann");
    await page.tap("#start-recording");
    await phone.sees("#no-sensor", /Permission.*refused/);
    assert.ok(await page.isHidden("#guard"));
  });

  onPhone("offers a desktop simulated walkers, and keeps them apart", { sensors: false }, async (phone, page) => {
    await phone.sees("#no-sensor", "no sensor");
    await phone.shot("desktop");
    await page.getByText("Try simulated walkers").tap();
    await phone.sees("#simulation", "are simulated");
    await phone.ready();
    await page.selectOption("#simulated-walker", "simulated-2");
    await page.tap("#to-recognise");
    await page.tap("#start-recognising");
    await phone.sees("#guard", /simulated-2\s*normal pace/);
    await phone.slide();
    await phone.shot("simulated");
    const zip = await phone.export("simulated.zip");
    await page.getByText("Leave").tap();
    await phone.ready();
    await phone.import(readFileSync(zip));
    assert.match(await phone.choose("OK"), /simulated walks and real ones/);
    assert.deepEqual(await phone.people(), []);
  });
});
