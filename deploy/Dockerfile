# From the repository's root: docker build -f deploy/Dockerfile -t tieback .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/tieback && /opt/tieback/bin/pip install --no-cache-dir /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/tieback /opt/tieback
RUN useradd --uid 10001 --create-home --home-dir /var/lib/tieback tieback \
    && install -d -o tieback -g tieback /var/cache/tieback
ENV PATH=/opt/tieback/bin:$PATH \
    TIEBACK_DATA=/var/lib/tieback \
    NUMBA_CACHE_DIR=/var/cache/tieback
USER 10001
WORKDIR /var/lib/tieback
# The cache stays writable: on another model of CPU than the builder's, Numba compiles once more.
RUN tieback warm
EXPOSE 8470
ENTRYPOINT ["tieback"]
CMD ["up"]
