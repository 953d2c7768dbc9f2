// The service worker. It asks the network first, and answers from its copy of the programme when that fails.
import { readFile, readStatus, updateCopy } from "./copy.ts";
import { makePage } from "./pages.ts";
import type { UpdateReply, UpdateRequest } from "./protocol.ts";
import { type FetchEvent, ROOT, worker } from "./scope.ts";

/** How long a reader waits for a network that hangs, and how long once it is known to. */
const PATIENCE = 3500;
const SHORT_PATIENCE = 1000;
const RECENT = 5 * 60_000;

/** Only these paths, after the app's root, are ever answered here. They are the same for every reader. */
const PAGES = /^schedule(\/speakers|\/(talk|speaker)\/\d+)?$/;
const FILES = /^(schedule\/(style\.css|script\.js|icon\.svg)|conference\/logo)$/;

/** The open pages that came from the copy. Their files do too, so that they match and need no second wait. */
const pagesFromCopy = new Set<string>();
let isNetworkDown = false;

/** Waits for the body too, since a crowded network can stall at any point. */
async function fetchWhole(request: Request): Promise<Response> {
  // Going back would otherwise take a page from the browser's cache, however old.
  const response = await fetch(request, request.cache === "force-cache" ? { cache: "no-cache" } : undefined);
  await response.clone().blob();
  // A reply that comes too late for its reader still shows that the network is there.
  if (response.ok) isNetworkDown = false;
  return response;
}

async function networkFirst(
  request: Request,
  fromCopy: () => Promise<Response | undefined>,
): Promise<Response> {
  const network = fetchWhole(request);
  const isReload = request.cache === "no-cache" || request.cache === "reload";
  const patience = isNetworkDown && !isReload ? SHORT_PATIENCE : PATIENCE;
  const timeout = new Promise<undefined>((resolve) => setTimeout(resolve, patience));
  const response = await Promise.race([network.catch(() => undefined), timeout]);
  // A proxy answers for a server that is down or overloaded.
  const isUsable = response !== undefined && response.status < 500 && response.status !== 429;
  isNetworkDown = !isUsable;
  return isUsable ? response : ((await fromCopy()) ?? network);
}

const answerPage = ({ request, resultingClientId }: FetchEvent): Promise<Response> =>
  networkFirst(request, async () => {
    const page = await makePage(new URL(request.url));
    if (page) pagesFromCopy.add(resultingClientId);
    return page;
  });

async function answerFile({ request, clientId }: FetchEvent): Promise<Response> {
  const saved = pagesFromCopy.has(clientId) ? await readFile(request.url) : undefined;
  return saved ?? networkFirst(request, () => readFile(request.url));
}

async function update({ urgent, lang }: UpdateRequest): Promise<UpdateReply> {
  const failed = await updateCopy(lang, Date.now() - (urgent ? 0 : RECENT)).then(
    () => false,
    () => true,
  );
  return { ...(await readStatus()), failed };
}

// There is no `skipWaiting`, so a new worker starts once the schedule's tabs are closed. Chromium loses a
// navigation that the old worker is answering when it is replaced, and the tab then hangs.
worker.addEventListener("fetch", (event) => {
  const { method, mode, url, headers } = event.request;
  if (method !== "GET" || !url.startsWith(ROOT) || headers.has("authorization")) return;
  const path = url.slice(ROOT.length).replace(/[?#].*/, "");
  if (mode === "navigate" && PAGES.test(path)) event.respondWith(answerPage(event));
  else if (mode === "no-cors" && FILES.test(path)) event.respondWith(answerFile(event));
});

worker.addEventListener("message", (event) =>
  event.waitUntil(update(event.data).then((reply) => event.ports[0]?.postMessage(reply))),
);
