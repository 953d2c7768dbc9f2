export { schedule } from "./scheduler.ts";
