# ORRERY_TOKEN=<a secret> docker compose up
name: orrery

services:
  kafka:
    image: apache/kafka:4.1.0
    ports:
      - 127.0.0.1:9092:9092
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: HOST://:9092,INTERNAL://:19092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: HOST://127.0.0.1:9092,INTERNAL://kafka:19092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: HOST:PLAINTEXT,INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      test: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --list
      interval: 10s
      timeout: 15s
      retries: 12

  # Orrery does not create a topic that it reads.
  topics:
    image: apache/kafka:4.1.0
    command: >-
      /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092
      --create --if-not-exists --topic observations --partitions 8
    depends_on:
      kafka:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    ports:
      - 127.0.0.1:6379:6379
    healthcheck:
      test: redis-cli ping
      interval: 10s

  worker-1: &worker
    build: .
    hostname: worker-1
    command: worker --http 0.0.0.0:7771 --checkpoint-dir /checkpoints --standbys 1
    restart: on-failure
    ports:
      - 127.0.0.1:7771:7771
    environment:
      ORRERY_TOKEN: ${ORRERY_TOKEN:?set it to the token that HTTP clients will send}
      ORRERY_BROKERS: kafka:19092
      ORRERY_TOPIC: observations
      ORRERY_GROUP: orrery
      ORRERY_REDIS: redis://redis:6379
    volumes:
      - worker-1:/data
      - checkpoints:/checkpoints
    depends_on:
      topics:
        condition: service_completed_successfully
      redis:
        condition: service_healthy

  worker-2:
    <<: *worker
    hostname: worker-2
    ports:
      - 127.0.0.1:7772:7771
    volumes:
      - worker-2:/data
      - checkpoints:/checkpoints

  simulator:
    build: .
    command: simulate --real-time --worlds 8 --brokers kafka:19092 --topic observations
    healthcheck:
      disable: true
    depends_on:
      topics:
        condition: service_completed_successfully

volumes:
  kafka:
  worker-1:
  worker-2:
  checkpoints:
