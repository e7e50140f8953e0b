# Any Debian base with Python 3.11 or later, and its venv module, will do.
ARG BASE=docker.io/library/python:3.11-slim-bookworm

FROM ${BASE} AS build
# "[cluster]" adds Dask, for an image that also serves as a batch worker.
ARG EXTRAS=""
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY renderer renderer
COPY service service
COPY viewpipe viewpipe
RUN python3 -m venv /opt/viewpipe \
    && /opt/viewpipe/bin/pip install --quiet --no-cache-dir --constraint constraints.txt ".[formats$(echo "$EXTRAS" | tr -d ']' | tr '[' ,)]" \
    && /opt/viewpipe/bin/pip uninstall --quiet --yes pip

FROM ${BASE}
COPY --from=build /opt/viewpipe /opt/viewpipe
ENV PATH=/opt/viewpipe/bin:$PATH \
    VIEWPIPE_CACHE_DIR=/opt/viewpipe/kernels \
    VIEWPIPE_DATA_DIR=/data
RUN python -c "from renderer.warmup import warm_up; warm_up()" \
    && chmod -R a+rX /opt/viewpipe/kernels \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin viewpipe \
    && install --directory --owner viewpipe /data
# For metrics, and for kernels that must be compiled again. This folder is there even under a read-only root.
ENV TMPDIR=/dev/shm
USER 10001
VOLUME /data
EXPOSE 8000
# On a processor unlike the one that built the image, the kernels are compiled again before the port opens.
HEALTHCHECK --interval=10s --timeout=10s --start-period=300s CMD ["python", "-c", "import http.client as h, sys; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["viewpipe"]
CMD ["serve", "--host", "0.0.0.0"]
