"""Publishes observations to Kafka from Python.

    pip install confluent-kafka grpcio-tools
    python -m grpc_tools.protoc --proto_path proto --python_out . orrery/v1/frame.proto
    PYTHONPATH=. python examples/producer.py BROKERS TOPIC [none|gzip|snappy|lz4|zstd]
"""

import sys

from confluent_kafka import KafkaException, Producer
from orrery.v1 import frame_pb2 as pb

START_MS = 1_735_722_000_000


def frame_at(step):
    frame = pb.Frame(source="lidar-1")
    frame.observed_at.FromMilliseconds(START_MS + 100 * step)

    seen = frame.observations.add(confidence=0.9)
    seen.entity.label, seen.entity.id = "Robot", "r1"
    seen.cartesian.x, seen.cartesian.y = step / 4, 2.5
    seen.properties["battery"].int_value = 100 - step // 10
    seen.properties["state"].string_value = "moving"
    seen.properties["heading"].vector_value.values.extend([1.0, 0.5])

    # `from` is a Python keyword, so that field cannot be written as an attribute.
    ends = {"from": seen.entity, "to": pb.Entity(label="Zone", id="dock")}
    frame.observations.add(
        relation=pb.Relation(type="IN", **ends),
        observation_class=pb.OBSERVATION_CLASS_INFERRED,
    )
    return frame


def check_delivery(error, _message):
    if error:
        raise KafkaException(error)


def main(brokers, topic, codec="none"):
    producer = Producer({"bootstrap.servers": brokers, "compression.type": codec, "linger.ms": 200})
    for step in range(500):
        value = frame_at(step).SerializeToString()
        producer.produce(topic, value, key="default", on_delivery=check_delivery)
    if producer.flush(30):
        sys.exit("Some frames were not delivered")


if __name__ == "__main__":
    main(*sys.argv[1:])
