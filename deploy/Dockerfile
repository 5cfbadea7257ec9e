# From the repository's root: docker build -f deploy/Dockerfile -t trackrecord .
# For Beam's workers on Flink or Dataflow, add --target worker. For Dataflow, also --build-arg EXTRAS=dataflow.

# The same version as apache-beam in constraints.txt.
FROM apache/beam_python3.11_sdk:2.78.0 AS beam

FROM python:3.11-slim-bookworm AS installed
ARG EXTRAS=dask
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[${EXTRAS}]" \
    && useradd --uid 10001 --create-home trackrecord \
    && install --directory --owner trackrecord /data /var/cache/numba
ENV NUMBA_CACHE_DIR=/var/cache/numba
USER 10001
WORKDIR /data
# Compiles the kernels once, so that containers need not on a processor like this one.
RUN trackrecord simulate /tmp/warm/in --hours 0.1 \
    && trackrecord run /tmp/warm/in --warehouse /tmp/warm/warehouse \
    && rm -r /tmp/warm

FROM installed AS worker
COPY --from=beam /opt/apache/beam /opt/apache/beam
# Everything is installed, so Beam's boot program need not make a virtual environment as root.
ENV RUN_PYTHON_SDK_IN_DEFAULT_ENVIRONMENT=1
ENTRYPOINT ["/opt/apache/beam/boot"]

FROM installed AS command
ENTRYPOINT ["trackrecord"]
CMD ["--help"]
