export { clientAddress } from "./address.ts";
export { type D1Binding, d1 } from "./d1.ts";
export { type R2Binding, r2 } from "./r2.ts";
export { worker } from "./worker.ts";
