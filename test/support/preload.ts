import { afterAll } from "bun:test";
import { cleanUp } from "./processes.ts";
import { stopServers } from "./servers.ts";

afterAll(cleanUp);
afterAll(stopServers);
