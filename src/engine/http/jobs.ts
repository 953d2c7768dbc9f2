import type { Caller } from "../schema/access.ts";

/** The `env` of a request that a job makes. No client can send one. */
export class JobEnv {
  readonly caller: Caller;

  constructor(caller: Caller) {
    this.caller = caller;
  }
}
