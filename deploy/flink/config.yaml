# For a Flink 1.20 session cluster that runs trackrecord. Merge these into its conf/config.yaml.

# One slot per core. Beside each task manager, run the worker image with --worker_pool.
taskmanager.numberOfTaskSlots: 4
# Flink passes only task descriptions around. The records are in the Python workers, outside this memory.
taskmanager.memory.process.size: 2g
jobmanager.memory.process.size: 1600m

# The warehouse is the checkpoint, so Flink's own stay off. After a failure, trackrecord submits a new job.
restart-strategy.type: none
state.backend.type: hashmap
