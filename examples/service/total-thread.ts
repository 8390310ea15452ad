import { parentPort, workerData } from "node:worker_threads";
import total from "./total.ts";

parentPort!.postMessage(total(workerData), []);
