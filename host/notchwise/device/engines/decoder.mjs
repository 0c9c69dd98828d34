// rp2040js decodes an instruction by a chain of some 80 tests. Here its own branches become a table, by opcode.
// The table is made from the decoder's source text, so check it whenever the version of rp2040js changes.
const BRANCH = /^ {8}(?:else )?if \((\(?opcode[^{]*)\) \{$(.*?)^ {8}\}/gms;
const FIRST_WIDE_OPCODE = 0xe800;
const NAMES = `const spRegister = 13, pcRegister = 15, opcode2 = 0, LOG_NAME = "";
  const signExtend8 = (value) => (value << 24) >> 24, signExtend16 = (value) => (value << 16) >> 16;`;

// Returns a function that executes one instruction of a core, and returns its cycles.
export function tabulate(executeInstruction) {
  const table = new Array(FIRST_WIDE_OPCODE);
  for (const [, test, body] of executeInstruction.toString().matchAll(BRANCH)) {
    const fits = new Function("opcode", "opcode2", `return ${test}`);
    const source = `function (opcode, opcodePC) { let deltaCycles = 1; ${body} return deltaCycles; }`;
    const run = new Function(`${NAMES} return ${source}`)();
    for (let opcode = 0; opcode < table.length; opcode++) if (fits(opcode)) table[opcode] ??= run;
  }
  return (core) => {
    const at = core.PC & ~1;
    const opcode = core.readUint16(at);
    if (core.interruptsUpdated || opcode >= FIRST_WIDE_OPCODE || !table[opcode]) return core.executeInstruction();
    core.PC += 2;
    return table[opcode].call(core, opcode, at);
  };
}
