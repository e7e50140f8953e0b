# `docker compose up` serves http://localhost:8000. `docker compose up --scale viewpipe=4` changes the replicas.
services:
  viewpipe:
    build: .
    deploy:
      replicas: 2
      resources:
        limits:
          # Each replica sizes its queue, its work and its cache from this.
          memory: ${REPLICA_MEMORY:-8g}
    environment:
      VIEWPIPE_API_KEYS: ${VIEWPIPE_API_KEYS:-}
      VIEWPIPE_CORS_ORIGINS: ${VIEWPIPE_CORS_ORIGINS:-}
      # Only nginx can reach a replica, so the client address that it reports is the one to log.
      FORWARDED_ALLOW_IPS: "*"
    volumes:
      - models:/data
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than the deadline, so that what is running can finish.
    stop_grace_period: 40s

  nginx:
    image: docker.io/library/nginx:stable-alpine
    depends_on:
      viewpipe:
        condition: service_healthy
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    restart: unless-stopped
    stop_grace_period: 40s

volumes:
  models:
