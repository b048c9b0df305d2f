"""The node. This is the only code that imports rclpy."""
