import uuid

import boto3

from jpak.cluster import Tree


class Bucket:
    """A new bucket, seen through another client than jpak's."""

    def __init__(self, endpoint):
        self.name = uuid.uuid4().hex
        self.options = {"endpoint_url": endpoint, "key": "dummy", "secret": "dummy"}
        keys = {"aws_access_key_id": "dummy", "aws_secret_access_key": "dummy"}
        s3 = boto3.resource("s3", endpoint_url=endpoint, region_name="us-east-1", **keys)
        self._bucket = s3.create_bucket(Bucket=self.name)
        self.client = s3.meta.client

    def tree(self, prefix, **settings):
        return Tree(f"s3://{self.name}/{prefix}", **self.options, s3_additional_kwargs=settings)

    def fill(self, prefix, files, **attributes):
        for name, data in files.items():
            self._bucket.put_object(Key=prefix + name, Body=data, **attributes)

    def contents(self, prefix):
        objects = self._bucket.objects.filter(Prefix=prefix)
        return {it.key.removeprefix(prefix): it.get()["Body"].read() for it in objects}

    def attributes(self, key):
        where = {"Bucket": self.name, "Key": key}
        head = self.client.head_object(**where)
        own = ("ResponseMetadata", "LastModified", "ContentLength", "ETag", "AcceptRanges")
        grants = self.client.get_object_acl(**where)["Grants"]
        return {name: value for name, value in head.items() if name not in own} | {
            "tags": self.client.get_object_tagging(**where)["TagSet"],
            "grants": {(it["Permission"], it["Grantee"].get("URI")) for it in grants},
        }
