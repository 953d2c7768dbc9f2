// TypeScript cannot load the types of a window and of a service worker together, so these are the few that we use.

interface ExtendableEvent {
  waitUntil(work: Promise<unknown>): void;
}

export interface FetchEvent extends ExtendableEvent {
  request: Request;
  clientId: string;
  resultingClientId: string;
  respondWith(response: Promise<Response>): void;
}

interface Events {
  fetch: FetchEvent;
  message: ExtendableEvent & MessageEvent;
}

interface WorkerScope {
  registration: ServiceWorkerRegistration;
  addEventListener<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): void;
}

export const worker = self as unknown as WorkerScope;

/** The address of the schedule, with any prefix that the app is mounted at. */
export const SCHEDULE = worker.registration.scope;
export const ROOT = new URL(".", SCHEDULE).href;
