# RECORDINGS=/srv/recordings docker compose -f deploy/dask/compose.yaml run --rm trackrecord
# Dask runs any code that it is sent, so no port is published.

x-node: &node
  image: trackrecord
  build: {context: ../.., dockerfile: deploy/Dockerfile}
  volumes:
    - data:/data
    - ${RECORDINGS:?name the folder of recordings}:/recordings:ro

services:
  scheduler:
    <<: *node
    entrypoint: [dask, scheduler, --no-dashboard]
  worker:
    <<: *node
    entrypoint: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --memory-limit, "0", --no-dashboard]
    depends_on: [scheduler]
    deploy: {replicas: 2}
  trackrecord:
    <<: *node
    command: [run, /recordings, --runner, dask, --workers, "2", --, --dask_client_address, "tcp://scheduler:8786"]
    depends_on: [worker]
    profiles: [job]

volumes:
  data: {}
