"""Jupyter's own conformance tests, and those of the protocol that it leaves out."""
import time
import unittest

import jupyter_kernel_test


class Kernel(jupyter_kernel_test.KernelTests):
    kernel_name = "cachescope"
    language_name = "typescript"
    file_extension = ".ts"
    code_hello_world = 'console.log("hello, world")'
    code_stderr = 'console.error("oops")'
    completion_samples = [{"text": "Math.hypo", "matches": ["hypot"]}]
    complete_code_samples = ["1", "const a = [1];"]
    incomplete_code_samples = ["function f() {", "[1,"]
    code_generate_error = 'throw new Error("no")'
    code_execute_result = [{"code": "6 * 7", "result": "42"}, {"code": "await Promise.resolve([1])", "result": "[ 1 ]"}]
    code_display_data = [{"code": 'import * as cs from "cachescope"; await cs.show([{ a: 1 }])', "mime": "text/html"}]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "parseInt"

    def test_silent(self):
        self.flush_channels()
        before, _ = self.execute_helper("1")
        reply, outputs = self.execute_helper('console.log("hush"); 2', silent=True)
        self.assertEqual(outputs, [])
        self.assertEqual(reply["content"]["execution_count"], before["content"]["execution_count"])

    def test_cells_queued_behind_a_failure_are_skipped(self):
        self.flush_channels()
        self.kc.execute('throw new Error("no")')
        self.kc.execute("1")
        statuses = [self.get_non_kernel_info_reply(15)["content"]["status"] for _ in range(2)]
        self.assertEqual(statuses, ["error", "aborted"])
        self.flush_channels()
        self.assertEqual(self.execute_helper("1")[0]["content"]["status"], "ok")

    def test_interrupt_stops_an_analysis_and_its_threads(self):
        self.flush_channels()
        self.execute_helper('import * as cs from "cachescope"; const big = cs.synth.independent({ requests: 2e6 });', 60)
        self.kc.execute("""await null;
            cs.simulate(big, { policy: "gdsf", size: Array.from({ length: 900 }, (_, i) => `${i + 9}objects`), threads: 2 })""")
        while self.kc.get_iopub_msg(timeout=60)["msg_type"] != "display_data":
            pass
        self.km.interrupt_kernel()
        self.assertEqual(self.get_non_kernel_info_reply(15)["content"]["ename"], "Interrupted")
        time.sleep(2)
        self.flush_channels()
        _, outputs = self.execute_helper("""const used = process.cpuUsage();
            await new Promise((done) => setTimeout(done, 1000));
            [big.length, process.cpuUsage(used).user < 1e5]""")
        self.assertEqual(outputs[0]["content"]["data"]["text/plain"], "[ 2000000, true ]")


if __name__ == "__main__":
    unittest.main(verbosity=2)
