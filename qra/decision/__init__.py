"""The rules of decision: routes against each other and against acceptability lines, and tunnel categories."""
