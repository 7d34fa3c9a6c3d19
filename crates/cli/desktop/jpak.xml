<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="image/x-jpak">
    <comment>jpak archive</comment>
    <generic-icon name="image-x-generic"/>
    <glob pattern="*.jpak"/>
    <magic>
      <match type="big32" offset="0" value="0x8A4A504B"/>
    </magic>
  </mime-type>
</mime-info>
