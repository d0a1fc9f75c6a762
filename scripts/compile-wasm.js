// Compiles lib/wasm to the text of the object that lib/base/compiled.ts describes.
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";

/** Nothing is allocated there: each module's memory is laid out by hand. `--debug` keeps names for profiles. */
const COMMON = ["-O3", "--runtime", "stub", "--noAssert", "--debug"];
/** The scanners have 80 pages of 64 KiB, which hold their columns and a piece of a block. */
const OPTIONS = { scanners: ["--enable", "simd", "--initialMemory", "80"], kernels: ["--importMemory"] };
/** V8 does not inline WebAssembly's functions, so all up to this size are inlined here. */
const MOST_INLINED = 400;

async function compile(name) {
  let binary;
  const { error, stderr } = await asc.main(
    [`lib/wasm/${name}/index.ts`, "--outFile", `${name}.wasm`, ...COMMON, ...OPTIONS[name]],
    { writeFile: (_, contents) => void (binary = contents) },
  );
  if (error) throw new Error(stderr.toString());
  const module = binaryen.readBinary(binary);
  const { SIMD128, BulkMemory, BulkMemoryOpt, MutableGlobals, SignExt, NontrappingFPToInt } = binaryen.Features;
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | MutableGlobals | SignExt | NontrappingFPToInt);
  binaryen.setDebugInfo(true);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(MOST_INLINED);
  module.optimize();
  return module;
}

const inBase64 = (module) => JSON.stringify(Buffer.from(module.emitBinary()).toString("base64"));

export async function compileWasm() {
  const [scanners, kernels] = [await compile("scanners"), await compile("kernels")];
  const binaries = `scanners: ${inBase64(scanners)}, kernels: ${inBase64(kernels)}`;
  // The JavaScript defines the function asmFunc, and then makes and exports one instance, which is not wanted.
  const [definitions] = kernels.emitAsmjs().split("var memasmFunc");
  return `{ ${binaries}, plainKernels(imports) {\n${definitions}\nreturn asmFunc(imports); } }`;
}
