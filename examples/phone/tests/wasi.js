// Runs a test binary of the target wasm32-wasip1, which may read the project's files.
import { readFileSync } from "node:fs";
import { argv, cwd, exit } from "node:process";
import { WASI } from "node:wasi";

const args = argv.slice(2);
const wasi = new WASI({ version: "preview1", args, preopens: { [cwd()]: cwd() } });
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), wasi.getImportObject());
exit(wasi.start(instance));
