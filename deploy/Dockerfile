# From the repository's root: docker build -f deploy/Dockerfile -t tieback .
# and then: docker run -p 8470:8470 -e TIEBACK_TOKEN=SECRET -v tieback:/var/lib/tieback tieback
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/tieback && /opt/tieback/bin/pip install --no-cache-dir /source

FROM python:3.11-slim-bookworm
COPY --from=build /opt/tieback /opt/tieback
RUN useradd --uid 10001 --create-home --home-dir /var/lib/tieback tieback \
    && install -d -o tieback -g tieback /var/cache/tieback
# A published port does not reach loopback. On any other address, Tieback needs a user or a token.
ENV PATH=/opt/tieback/bin:$PATH \
    TIEBACK_DATA=/var/lib/tieback \
    TIEBACK_HOST=0.0.0.0 \
    NUMBA_CACHE_DIR=/var/cache/tieback
USER 10001
WORKDIR /var/lib/tieback
# The cache stays writable: on another model of CPU than the builder's, Numba compiles once more.
RUN tieback warm
EXPOSE 8470
ENTRYPOINT ["tieback"]
CMD ["up"]
