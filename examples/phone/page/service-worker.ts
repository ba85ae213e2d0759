// Keeps the page's own files, so that it works offline.

declare const self: ServiceWorkerGlobalScope;
/** A checksum of those files, which the build sets. */
declare const BUILD: string;

const PAGE = ["./", "index.html", "style.css", "icon.svg", "app.webmanifest", "app.js"];
const WORKER = ["worker.js", "gaitprint.js", "gaitprint_bg.wasm"];
// One host may serve several copies, each in a folder.
const prefix = `${self.registration.scope} `;
const name = prefix + BUILD;

async function install(): Promise<void> {
  const requests = [...PAGE, ...WORKER].map((file) => new Request(file, { cache: "no-cache" }));
  await (await caches.open(name)).addAll(requests);
  await self.skipWaiting();
}

async function activate(): Promise<void> {
  const earlier = (await caches.keys()).filter((key) => key.startsWith(prefix) && key !== name);
  await Promise.all(earlier.map((key) => caches.delete(key)));
  await self.clients.claim();
}

async function respond(request: Request): Promise<Response> {
  return (await caches.match(request, { cacheName: name, ignoreSearch: true })) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => event.respondWith(respond(event.request)));

export {};
