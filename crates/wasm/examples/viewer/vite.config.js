// It works without this. But Vite would then put every model into the worker's one file.
export default { worker: { format: "es" } };
