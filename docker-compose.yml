# ORRERY_TOKEN=<a secret> docker compose [--profile simulator] up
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

  orrery:
    build: .
    command: daemon --http 0.0.0.0:7771 --brokers kafka:19092 --topic observations
    restart: on-failure
    ports:
      - 127.0.0.1:7771:7771
    environment:
      ORRERY_TOKEN: ${ORRERY_TOKEN:?set it to the token that HTTP clients will send}
    volumes:
      - orrery:/data
    depends_on:
      topics:
        condition: service_completed_successfully

  simulator:
    build: .
    profiles: [simulator]
    command: simulate --real-time --brokers kafka:19092 --topic observations
    healthcheck:
      disable: true
    depends_on:
      topics:
        condition: service_completed_successfully

volumes:
  kafka:
  orrery:
