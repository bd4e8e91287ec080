"""From LLVM's text to machine code for this processor, kept in memory and on disk."""

import ctypes
import hashlib
import os
import threading
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import llvmlite
import llvmlite.binding as llvm

from rulecurve.engine.native.compiling import cache_folder, keep_code, kept_code

_FILES_KEPT = 1000
_ADDRESS = ctypes.c_void_p
_INTEGER = ctypes.c_int64

_one_at_a_time = threading.Lock()


class Processor(NamedTuple):
    """What code is built for, in LLVM's terms."""

    triple: str
    name: str
    features: str  # such as "+avx2,-avx512f"; of two words on one feature, the later counts

    @property
    def lanes(self) -> int:
        """How many candidates run side by side. Results do not depend on it."""
        has = {feature[1:]: feature.startswith("+") for feature in self.features.split(",")}
        return 16 if has.get("avx512f") else 8 if has.get("avx2") else 4  # two registers, whose work overlaps


@cache
def this_processor() -> Processor:
    """`RULECURVE_CPU_WITHOUT=avx512f,avx2` switches features off, to try the code that an older processor would get."""
    features = ""
    with suppress(RuntimeError):  # LLVM cannot list them on every system, and then goes by the processor's name
        features = llvm.get_host_cpu_features().flatten()
    switched_off = [f"-{name.strip()}" for name in os.environ.get("RULECURVE_CPU_WITHOUT", "").split(",") if name]
    return Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), ",".join([features, *switched_off]))


def _target_machine(processor: Processor, tuned: bool = True) -> llvm.TargetMachine:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple(processor.triple)
    return target.create_target_machine(processor.name, processor.features, opt=2 if tuned else 0, jit=True)


def object_code(text: str, processor: Processor, tuned: bool = True) -> bytes:
    """Compile, for any processor that LLVM knows. Untuned code is built in half the time, and runs slower."""
    with _one_at_a_time:
        machine = _target_machine(processor, tuned)
        module = llvm.parse_assembly(text, llvm.create_context())
        module.triple = processor.triple
        module.data_layout = str(machine.target_data)
        module.verify()  # this is what catches a value that a rule carried out of a block or a part
        return machine.emit_object(module)


class MachineCode:
    """Compiled code, loaded and ready to call. Calls leave Python's lock, so threads run side by side."""

    def __init__(self, code: bytes, processor: Processor) -> None:
        with _one_at_a_time:
            empty = llvm.parse_assembly("", llvm.create_context())
            self._owner = llvm.create_mcjit_compiler(empty, _target_machine(processor))  # of the code's memory
            self._owner.add_object_file(llvm.ObjectFileRef.from_data(code))
            self._owner.finalize_object()
            self.simulate_address = self._owner.get_function_address("simulate")
            self.hand_in_address = self._owner.get_function_address("hand_in")
        block = (_ADDRESS, _ADDRESS, _INTEGER)
        self.simulate = ctypes.CFUNCTYPE(_INTEGER, *block, _ADDRESS, _INTEGER)(self.simulate_address)
        self.hand_in = ctypes.CFUNCTYPE(None, *block)(self.hand_in_address)


@lru_cache(maxsize=32)
def machine_code(text: str, processor: Processor, tuned: bool) -> MachineCode:
    name = hashlib.sha256(f"{llvmlite.__version__} {processor} {tuned} {text}".encode()).hexdigest()
    file = cache_folder() / "simulators" / name
    code = kept_code(file)
    if code is None:
        code = object_code(text, processor, tuned)
        keep_code(file, code)
        _thin_out(file.parent)
    return MachineCode(code, processor)


def _thin_out(folder: Path) -> None:
    with suppress(OSError):
        files = list(folder.iterdir())
        if len(files) > _FILES_KEPT:
            for oldest in sorted(files, key=lambda each: each.stat().st_mtime)[: _FILES_KEPT // 2]:
                oldest.unlink()
