from tests.support.pigpio_bench import bench

__all__ = ["bench"]
