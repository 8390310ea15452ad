import { panic } from "inquest";

export class DiskFull {
  constructor(readonly missingBytes: number) {}
}

export default function write(bytes: number): number {
  return bytes > 100 ? panic(new DiskFull(bytes - 100)) : bytes;
}
