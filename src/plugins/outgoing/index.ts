export { checkUrl, type OutgoingOptions, RefusedUrl } from "./check.ts";
export { CallFailure, checkedFetch, type OutgoingReply } from "./fetch.ts";
