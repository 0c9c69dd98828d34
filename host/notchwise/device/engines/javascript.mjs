// An RP2040 in rp2040js, for javascript.py. Each line of input is a request in JSON, and is answered by one line.
import { createInterface } from "node:readline";
import { tabulate } from "./decoder.mjs";

const { GPIOPinState, RP2040, USBCDC } = await import(process.argv[2]);
const step = tabulate(new RP2040().core.executeInstruction);

const FLASH_AT = 0x10000000;
const PERIPHERALS_AT = 0x40000000;
const RAM_AT = 0x20000000;
const WATCHDOG_AT = 0x40058000;
const ROM_FUNCTIONS_POINTER_AT = 0x14;
const CYCLE_NS = 8;

let board; // What a reset does not change: the boot ROM, the panel's address and the time of a byte on its bus.
let chip, usb, watchdog;
let bootedNs = 0; // A reset makes a new chip, whose clock starts at 0.
let connected, stopped, mustReset;
let toUsb = [];
const drivenPins = {};
const fromUsb = [];
const transfers = [];

function boot(flash) {
  chip = new RP2040();
  // rp2040js only logs the SEV instruction, which must also keep the next WFE from sleeping.
  const info = (source, message) => (chip.core.eventRegistered ||= message === "SEV");
  chip.logger = { debug() {}, info, warn() {}, error() {} };
  chip.loadBootrom(board.rom);
  chip.flash.set(flash);
  chip.core.PC = FLASH_AT;
  watchdog = chip.findPeripheral(WATCHDOG_AT);
  watchdog.onWatchdogTrigger = () => (mustReset = stopped = true);
  // rp2040js looks through its peripherals before every write to RAM, which is slow.
  const findPeripheral = chip.findPeripheral.bind(chip);
  chip.findPeripheral = (at) => (at >= RAM_AT && at < PERIPHERALS_AT ? undefined : findPeripheral(at));
  wirePins();
  wireUsb();
  wirePanel();
  wireFlash();
}

function wirePins() {
  for (const pin of chip.gpio) {
    // rp2040js lets no pull-up raise an open input.
    pin.addListener((state) => pin.setInputValue(drivenPins[pin.index] ?? state === GPIOPinState.InputPullUp));
    pin.setInputValue(drivenPins[pin.index] ?? false);
  }
  // rp2040js's own ignores every PWM input, by a slip, while any PWM pin is an output.
  chip.pwm.gpioOnInput = (pin) => chip.pwm.channels[(pin >> 1) & 7].gpioBChanged();
}

function wireUsb() {
  connected = false;
  usb = new USBCDC(chip.usbCtrl);
  usb.onDeviceConnected = () => (connected = true);
  usb.onSerialData = (bytes) => {
    fromUsb.push(...bytes);
    stopped = true;
  };
}

function wirePanel() {
  const bus = chip.i2c[0];
  const done = chip.clock.createAlarm(() => bus.completeWrite(true));
  const transfer = [];
  bus.onConnect = (address) => bus.completeConnect(address === board.panelAddress);
  bus.onWriteByte = (byte) => {
    transfer.push(byte);
    done.schedule(board.i2cByteNs);
  };
  bus.onStop = () => {
    transfers.push(transfer.splice(0));
    bus.completeStop();
  };
}

// rp2040js has no flash chip to take commands, so the boot ROM's two functions that write are done here.
function wireFlash() {
  const eraseAt = romFunction("RE");
  const programAt = romFunction("RP");
  chip.core.blTaken = (core) => {
    if (core.PC === eraseAt) {
      const [offset, count] = core.registers;
      chip.flash.fill(0xff, offset, offset + count);
      core.PC = core.LR & ~1;
    } else if (core.PC === programAt) {
      const [offset, dataAt, count] = core.registers;
      for (let n = 0; n < count; n++) chip.flash[offset + n] &= chip.readUint8(dataAt + n);
      core.PC = core.LR & ~1;
    }
  };
}

// RP2040 datasheet, 2.8.3: a table of two letters and an address for each function.
function romFunction(letters) {
  let at = chip.readUint16(ROM_FUNCTIONS_POINTER_AT);
  while (chip.readUint16(at) !== Buffer.from(letters).readUInt16LE()) at += 4;
  return chip.readUint16(at + 2) & ~1;
}

function execute(endNs) {
  const { core, clock } = chip;
  stopped = false;
  const end = clock.createAlarm(() => (stopped = true));
  end.schedule(endNs - bootedNs - clock.nanos);
  while (!stopped) clock.tick(core.waiting ? clock.nanosToNextAlarm : step(core) * CYCLE_NS);
  end.cancel();
}

const requests = {
  load(rom, flashHex, panelAddress, i2cByteNs) {
    board = { rom, panelAddress, i2cByteNs };
    boot(Buffer.from(flashHex, "hex"));
  },
  run(endNs, bytes) {
    toUsb = toUsb.concat(bytes);
    while (connected && toUsb.length && !usb.txFIFO.full) usb.sendSerialByte(toUsb.shift());
    execute(endNs);
    if (mustReset) requests.reset();
    return [Math.ceil(bootedNs + chip.clock.nanos), fromUsb.splice(0), transfers.splice(0)];
  },
  // rp2040js has no reset. A new chip gets the old one's flash and inputs, and does not know why it was reset.
  reset() {
    const old = chip;
    bootedNs += old.clock.nanos;
    mustReset = false;
    toUsb = [];
    boot(old.flash);
    chip.adc.channelValues = old.adc.channelValues;
  },
  setPin(pin, high) {
    drivenPins[pin] = high;
    chip.gpio[pin].setInputValue(high);
  },
  pin: (pin) => chip.gpio[pin].outputValue,
  setAdc: (channel, code) => (chip.adc.channelValues[channel] = code),
  feedUart: (byte) => chip.uart[0].feedByte(byte),
  delayUsb: (delayUs) => (chip.usbCtrl.writeDelayMicroseconds = delayUs),
  watchdogLeftUs: () => (watchdog.timer.enable ? watchdog.timer.counter / 2 : null), // It counts twice a microsecond.
};

createInterface({ input: process.stdin }).on("line", (line) => {
  const [name, ...values] = JSON.parse(line);
  process.stdout.write(JSON.stringify(requests[name](...values) ?? null) + "\n");
});
