import { parentPort } from "node:worker_threads";
import { InputError } from "../base/errors.js";
import { Tasks } from "./core/tasks.js";
import type { Answer, TaskName } from "./core/team.js";

const tasks = new Tasks();

async function answer(task: TaskName, order: never): Promise<Answer> {
  try {
    return { outcome: await tasks[task](order) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message };
    throw error;
  }
}

// One task at a time, so that the answers keep the order of the questions.
let done = Promise.resolve();
parentPort?.on("message", ({ task, order }: { task: TaskName; order: never }) => {
  done = done.then(async () => parentPort?.postMessage(await answer(task, order)));
});
