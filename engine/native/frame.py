"""The part of the compiled code that is the same for every program: what it is told, and the loop over the steps.

There are two entry points, which both take `(directory, work, first)`. `simulate` takes one block of candidates, from
number `first` on, through all the steps, in the memory at `work`. `hand_in` then copies that block's results out.
"""

from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple


class Directory(IntEnum):
    """The entries of an array of integers that tells the compiled code where everything is."""

    STEPS = 0
    PERIOD_OF_STEP = 1  # address of [step]
    TABLES = 2  # address of each pass's [step, column], one after another
    NUMBERS = 3  # address
    CURVES = 4  # in a plan
    PERIODS = 5
    PLANS = 6  # address of [candidate, curve, period]
    PLAN_STRIDE = 7  # values from one candidate's plan to the next; 0 if they share one
    CANDIDATES = 8
    RESULTS = 9  # address of [result, candidate], with room for a whole last block
    RESULT_STRIDE = 10
    OUTPUTS = 11  # address of [step, column, candidate]
    VARIED = 12  # from here on, three for each varied table: its address, and its strides by candidate and by step


STEP_PARAMETERS = (
    "ptr noalias %work, ptr noalias %row, ptr noalias %numbers, ptr noalias %curves, "
    "ptr %directory, ptr %outputs, i64 %step, i64 %first"
)
STEP_ARGUMENTS = STEP_PARAMETERS.replace(" noalias", "")


class Sizes(NamedTuple):
    lanes: int
    cells: int  # of a thread's memory, each with a value for every lane; the candidates' curves follow them
    results: int  # the first of the cells
    outputs: int  # columns


class Pass(NamedTuple):
    """One loop through all the steps."""

    columns: int  # of its table
    functions: list[str]  # the names of those that make up its step


def _read(*entries: Directory) -> str:
    """Lines that read entries of the directory, each into a variable of its name in lower case."""
    lines = []
    for entry in entries:
        name = entry.name.lower()
        kind = "ptr" if entry.name in ("PERIOD_OF_STEP", "TABLES", "NUMBERS", "PLANS", "RESULTS", "OUTPUTS") else "i64"
        lines.append(f"  %{name}.at = getelementptr i64, ptr %directory, i64 {entry.value}")
        lines.append(f"  %directory.{name} = load {kind}, ptr %{name}.at")
    return "\n".join(lines)


def _pass(number: int, columns_before: int, own: Pass, vector: str) -> str:
    """The loop that takes one pass through the steps. Its variables begin with its name."""
    name = f"pass{number}"
    arguments = (
        f"ptr %work, ptr %{name}.row, ptr %directory.numbers, ptr %{name}.curves, "
        f"ptr %directory, ptr %{name}.outputs, i64 %{name}.step, i64 %first"
    )
    calls = "\n".join(f"  call void @{function}({arguments})" for function in own.functions)
    return f"""{name}:
  %{name}.table = getelementptr [{columns_before} x double], ptr %directory.tables, i64 %directory.steps
  br label %{name}.one_step
{name}.one_step:
  %{name}.step = phi i64 [0, %{name}], [%{name}.next_step, %{name}.go_on]
  %{name}.row = getelementptr [{own.columns} x double], ptr %{name}.table, i64 %{name}.step
  %{name}.period.at = getelementptr i64, ptr %directory.period_of_step, i64 %{name}.step
  %{name}.period = load i64, ptr %{name}.period.at
  %{name}.first_curve = mul i64 %{name}.period, %directory.curves
  %{name}.curves = getelementptr {vector}, ptr %all_curves, i64 %{name}.first_curve
  %{name}.first_output = mul i64 %{name}.step, %outputs_a_step
  %{name}.outputs = getelementptr double, ptr %directory.outputs, i64 %{name}.first_output
{calls}
  %{name}.holder = load atomic i64, ptr %ticket monotonic, align 8
  %{name}.still_mine = icmp eq i64 %{name}.holder, %mine
  br i1 %{name}.still_mine, label %{name}.go_on, label %give_up
{name}.go_on:
  %{name}.next_step = add i64 %{name}.step, 1
  %{name}.more_steps = icmp slt i64 %{name}.next_step, %directory.steps
  br i1 %{name}.more_steps, label %{name}.one_step, label %pass{number + 1}"""


def frame_text(sizes: Sizes, passes: list[Pass]) -> str:
    lanes = sizes.lanes
    vector, flags, integers, pointers = (f"<{lanes} x {kind}>" for kind in ("double", "i1", "i64", "ptr"))
    lane_numbers = "<" + ", ".join(f"i64 {lane}" for lane in range(lanes)) + ">"

    def in_every_lane(name: str, scalar: str) -> str:
        return (
            f"%{name}.one = insertelement {integers} poison, i64 {scalar}, i64 0\n"
            f"  %{name} = shufflevector {integers} %{name}.one, {integers} poison, <{lanes} x i32> zeroinitializer"
        )

    # The number of each lane's candidate. Spare lanes of the last block repeat its last one.
    candidates = f"""{_read(Directory.CANDIDATES)}
  {in_every_lane("firsts", "%first")}
  {in_every_lane("counts", "%directory.candidates")}
  %lanes = add {integers} %firsts, {lane_numbers}
  %in_use = icmp slt {integers} %lanes, %counts
  %lasts = sub {integers} %counts, splat (i64 1)
  %candidates = select {flags} %in_use, {integers} %lanes, {integers} %lasts"""

    def gather(addresses: str) -> str:
        all_lanes = f"{flags} splat (i1 true)"
        return f"call {vector} @llvm.masked.gather({pointers} align 8 {addresses}, {all_lanes}, {vector} poison)"

    columns_before = [0, *accumulate(each.columns for each in passes)]
    all_passes = "\n".join(_pass(number, columns_before[number], each, vector) for number, each in enumerate(passes))
    return f"""
; Without a frame pointer LLVM cannot align the stack, and each vector put aside there straddles two cache lines.
attributes #0 = {{ nounwind noinline "frame-pointer"="all" "min-legal-vector-width"="512" }}

; Gives up, and returns 0, as soon as the number at %ticket is no longer %mine: another thread has done this block.
define i64 @simulate(ptr %directory, ptr %work, i64 %first, ptr %ticket, i64 %mine) #0 {{
entry:
{_read(Directory.STEPS, Directory.PERIOD_OF_STEP, Directory.TABLES, Directory.NUMBERS)}
{_read(Directory.CURVES, Directory.OUTPUTS, Directory.CANDIDATES)}
  %all_curves = getelementptr {vector}, ptr %work, i64 {sizes.cells}
  call void @load_plans(ptr %directory, ptr %all_curves, i64 %first)
  %outputs_a_step = mul i64 %directory.candidates, {sizes.outputs}
  br label %clear
clear:
  %cell = phi i64 [0, %entry], [%next_cell, %clear]
  %cell.at = getelementptr {vector}, ptr %work, i64 %cell
  store {vector} zeroinitializer, ptr %cell.at
  %next_cell = add i64 %cell, 1
  %more_cells = icmp slt i64 %next_cell, {sizes.cells}
  br i1 %more_cells, label %clear, label %pass0
{all_passes}
pass{len(passes)}:
  ret i64 1
give_up:
  ret i64 0
}}

define void @hand_in(ptr %directory, ptr %work, i64 %first) #0 {{
entry:
{_read(Directory.RESULTS, Directory.RESULT_STRIDE)}
  %block = getelementptr double, ptr %directory.results, i64 %first
  br label %copy
copy:
  %result = phi i64 [0, %entry], [%next, %copy]
  %from = getelementptr {vector}, ptr %work, i64 %result
  %values = load {vector}, ptr %from
  %offset = mul i64 %result, %directory.result_stride
  %to = getelementptr double, ptr %block, i64 %offset
  store {vector} %values, ptr %to, align 8
  %next = add i64 %result, 1
  %more = icmp slt i64 %next, {sizes.results}
  br i1 %more, label %copy, label %done
done:
  ret void
}}

; From [candidate, curve, period] to [period, curve, lane].
define internal void @load_plans(ptr %directory, ptr %all_curves, i64 %first) #0 {{
entry:
{candidates}
{_read(Directory.CURVES, Directory.PERIODS, Directory.PLANS, Directory.PLAN_STRIDE)}
  {in_every_lane("strides", "%directory.plan_stride")}
  %plan_starts = mul {integers} %candidates, %strides
  br label %each_curve
each_curve:
  %curve = phi i64 [0, %entry], [%next_curve, %curve_done]
  %curve_start = mul i64 %curve, %directory.periods
  %more_curves = icmp slt i64 %curve, %directory.curves
  br i1 %more_curves, label %each_period, label %done
each_period:
  %period = phi i64 [0, %each_curve], [%next_period, %each_period]
  %within_plan = add i64 %curve_start, %period
  %in_first_plan = getelementptr double, ptr %directory.plans, i64 %within_plan
  %from = getelementptr double, ptr %in_first_plan, {integers} %plan_starts
  %values = {gather("%from")}
  %period_start = mul i64 %period, %directory.curves
  %place = add i64 %period_start, %curve
  %to = getelementptr {vector}, ptr %all_curves, i64 %place
  store {vector} %values, ptr %to
  %next_period = add i64 %period, 1
  %more_periods = icmp slt i64 %next_period, %directory.periods
  br i1 %more_periods, label %each_period, label %curve_done
curve_done:
  %next_curve = add i64 %curve, 1
  br label %each_curve
done:
  ret void
}}

define internal {vector} @varied(ptr %directory, i64 %table, i64 %step, i64 %first) #0 {{
{candidates}
  %tables = getelementptr i64, ptr %directory, i64 {Directory.VARIED.value}
  %address.at = getelementptr [3 x i64], ptr %tables, i64 %table, i64 0
  %by_candidate.at = getelementptr [3 x i64], ptr %tables, i64 %table, i64 1
  %by_step.at = getelementptr [3 x i64], ptr %tables, i64 %table, i64 2
  %address = load ptr, ptr %address.at
  %by_candidate = load i64, ptr %by_candidate.at
  %by_step = load i64, ptr %by_step.at
  %step_offset = mul i64 %step, %by_step
  %of_first_candidate = getelementptr double, ptr %address, i64 %step_offset
  {in_every_lane("strides", "%by_candidate")}
  %offsets = mul {integers} %candidates, %strides
  %from = getelementptr double, ptr %of_first_candidate, {integers} %offsets
  %values = {gather("%from")}
  ret {vector} %values
}}

define internal void @output(ptr %directory, ptr %outputs, i64 %column, i64 %first, {vector} %values) #0 {{
{candidates}
  %column_start = mul i64 %column, %directory.candidates
  %offset = add i64 %column_start, %first
  %to = getelementptr double, ptr %outputs, i64 %offset
  call void @llvm.masked.store({vector} %values, ptr align 8 %to, {flags} %in_use)
  ret void
}}
"""
