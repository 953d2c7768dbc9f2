export { peerAddress } from "./address.ts";
export { disk } from "./disk.ts";
export { s3 } from "./s3.ts";
export { sqlite } from "./sqlite.ts";
